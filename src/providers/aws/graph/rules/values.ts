import { isObject, type Json, own } from '../../../../base/json.ts';
import { words } from '../../../../base/text.ts';
import { warning } from '../../../cloud.ts';
import type { GraphRule } from '../finding.ts';
import { hasUnknownPart, parseArn, textAt } from '../values.ts';

// Values that are well formed, and that a model took from its memory.

const LOOK_UPS: Record<string, string> = {
  ami: 'ssm get-parameter',
  vpc: 'ec2 describe-vpcs',
  subnet: 'ec2 describe-subnets',
  sg: 'ec2 describe-security-groups',
  rtb: 'ec2 describe-route-tables',
  igw: 'ec2 describe-internet-gateways',
  nat: 'ec2 describe-nat-gateways',
  eipalloc: 'ec2 describe-addresses',
  eni: 'ec2 describe-network-interfaces',
  i: 'ec2 describe-instances',
  vol: 'ec2 describe-volumes',
  snap: 'ec2 describe-snapshots',
  lt: 'ec2 describe-launch-templates',
  fs: 'efs describe-file-systems',
};

const SEQUENCES = ['01234567890abcdef', '0123456789abcdef0', 'fedcba9876543210', '0a1b2c3d4e5f6'];
const RUN = 6;
// An image of one region that many tutorials name, and that models therefore recall.
const TUTORIAL_IMAGE = '0c55b159cbfafe1f0';

/** By chance, fewer than one real id in 50,000 has such a run. */
function looksInvented(digits: string): boolean {
  if (!/^([0-9a-f]{8}|[0-9a-f]{17})$/.test(digits) || digits === TUTORIAL_IMAGE) return true;
  const runs = Array.from({ length: digits.length - RUN + 1 }, (_, i) => digits.slice(i, i + RUN));
  return runs.some((run) => new Set(run).size === 1 || SEQUENCES.some((sequence) => sequence.includes(run)));
}

// The first is also the sandbox's.
const EXAMPLE_ACCOUNTS = ['123456789012', '111122223333', '444455556666', '000000000000'];
const HOLDS_IDS = /(ids?|subnets|security-?groups|zone-?identifier|source-group)$/i;
const LABELS = /^(tags?|tag-?specifications|[\w-]*description|environment)$/i;

function textsByKey(key: string, value: Json): [key: string, text: string][] {
  if (LABELS.test(key)) return [];
  if (Array.isArray(value)) return value.flatMap((item) => textsByKey(key, item));
  if (isObject(value)) return Object.entries(value).flatMap(([name, item]) => textsByKey(name, item));
  return typeof value === 'string' ? [[key, value]] : [];
}

export const inventedIds: GraphRule = (graph) =>
  graph.changes.flatMap((at) =>
    textsByKey('', at.step === undefined ? {} : at.params).flatMap(([key, text]) => {
      const account = parseArn(text)?.account ?? '';
      const mayBeSandbox = account === EXAMPLE_ACCOUNTS[0] && hasUnknownPart(graph.place.account);
      if (EXAMPLE_ACCOUNTS.includes(account) && account !== graph.place.account && !mayBeSandbox)
        return {
          at,
          issue: warning(
            'graph/invented-id',
            `${text} has an account id from AWS's examples`,
            `write <ACCOUNT_ID> for ${account}`,
          ),
        };
      return (HOLDS_IDS.test(key) ? text.split(',') : []).flatMap((id) => {
        const [, prefix = '', digits = ''] = /^([a-z]+)-([0-9a-fx]+)$/i.exec(id) ?? [];
        const lookUp = own(LOOK_UPS, prefix);
        const isName = /^security-groups$/.test(key) && at.title === 'ec2 run-instances';
        return lookUp && !isName && looksInvented(digits) && graph.known(id).length === 0
          ? {
              at,
              issue: warning(
                'graph/invented-id',
                `${id} looks like an example, not a real id`,
                `look it up in an earlier step (${lookUp}), in the place of ${id}`,
              ),
            }
          : [];
      });
    }),
  );

/** By successor: the runtimes whose support Lambda had ended by December 2026. */
const RETIRED_RUNTIMES: Record<string, string> = {
  'nodejs24.x':
    'nodejs nodejs4.3 nodejs4.3-edge nodejs6.10 nodejs8.10 nodejs10.x nodejs12.x nodejs14.x nodejs16.x nodejs18.x nodejs20.x',
  'python3.13': 'python2.7 python3.6 python3.7 python3.8 python3.9 python3.10',
  'ruby3.4': 'ruby2.5 ruby2.7 ruby3.2',
  java21: 'java8',
  dotnet10: 'dotnetcore1.0 dotnetcore2.0 dotnetcore2.1 dotnetcore3.1 dotnet6 dotnet8 dotnet9',
  'provided.al2023': 'go1.x provided provided.al2',
};

export const retiredRuntimes: GraphRule = (graph) =>
  graph.titled('lambda create-function', 'lambda update-function-configuration').flatMap((at) => {
    const runtime = textAt(at.params, 'runtime') ?? '';
    const successor = Object.keys(RETIRED_RUNTIMES).find((key) => words(RETIRED_RUNTIMES[key] ?? '').includes(runtime));
    return successor
      ? {
          at,
          issue: warning(
            'graph/retired-runtime',
            `Lambda has retired ${runtime}: it gets no patches, and may be refused`,
            `use ${successor} for ${textAt(at.params, 'function-name')}`,
          ),
        }
      : [];
  });
