import { notReady } from '../../base/errors.ts';
import { asList } from '../../base/json.ts';
import { cloudOf } from '../cli-provider/cloud.ts';
import { Grammar } from '../cli-provider/grammar.ts';
import { textIn } from '../cli-provider/line.ts';
import { leadingWords, parseLine, type Syntax } from '../cli-provider/parse.ts';
import { fits } from '../cli-provider/rules.ts';
import type { Cloud } from '../cloud.ts';
import { reshape } from '../query.ts';
import { classifyCommand } from './classify.ts';
import { connect } from './client.ts';
import { COLLECTING } from './collectors.ts';
import { DEPLOYING } from './deploy/methods.ts';
import { guessLength, plainTitle } from './effects.ts';
import { proposal } from './failures.ts';
import { findGcloud, type Install } from './install.ts';
import { buildContainers } from './links.ts';
import { makesOne } from './replies.ts';
import { resourceOf } from './resource-types.ts';

const SECRET_REPLIES = `* versions access, * get-key-string, * get-auth-string, * sign-*, * reset-windows-password, * generate-login-token,
  * print-*, * fetch-*-token, * versions render, kms *decrypt`;

export async function openGcp(): Promise<Cloud> {
  const install = findGcloud();
  const grammar = install?.grammar ?? new Grammar(undefined);
  const syntax: Syntax = { program: 'gcloud', grammar, guess: guessLength };
  const installed = (): Install => {
    if (install) return install;
    throw notReady(
      'cloud/cli',
      'there is no gcloud on PATH',
      'install the Google Cloud CLI: https://cloud.google.com/sdk/docs/install',
    );
  };
  return cloudOf({
    name: 'gcp',
    program: 'gcloud',
    accountFlag: '--gcp-project',
    boundaries: { 'compute networks': 'VPC network', 'compute networks subnets': 'subnet' },
    synonyms: { PROJECT_ID: 'ACCOUNT_ID', GCP_PROJECT: 'ACCOUNT_ID', YOUR_PROJECT_ID: 'ACCOUNT_ID' },
    noOpStep: { args: ['projects', 'describe', '<ACCOUNT_ID>'] },
    secretSources: 'write secretmanager:NAME or secretmanager:NAME#KEY, where NAME may be the full name of a version',
    secretRead(source) {
      const [, name, key] = /^secretmanager:([^#]+)(?:#(.+))?$/.exec(source) ?? [];
      if (!name) return undefined;
      const version = /^projects\/.+\/versions\/\w+$/.test(name) ? [name] : ['latest', `--secret=${name}`];
      return { args: ['secrets', 'versions', 'access', ...version], path: '$.value', key };
    },
    collecting: COLLECTING,
    deploying: DEPLOYING,
    learn: (steps) => grammar.learn(steps.map(({ args }) => leadingWords(args, syntax))),
    parse: (step) => parseLine(step, syntax),
    unchecked: () =>
      grammar.isMute ? (install ? 'gcloud did not describe its commands' : 'no gcloud was found') : undefined,
    classifyCommand,
    path: (line, written) =>
      makesOne(line) && !textIn(line, 'format')?.startsWith('value')
        ? written.replace(/^\$?\.?\[0\](?=\.)/, '$')
        : written,
    view(line, output) {
      // The whole reply is needed to hide its secrets, so gcloud is not left to cut it down.
      const [, path] = /^(?:value|get)\(([\w.[\]]+)\)$/.exec(textIn(line, 'format') ?? '') ?? [];
      return path ? reshape(asList(output), `[].${path}`, true) : output;
    },
    oneTimeSecrets: { 'storage hmac create': '$.secret' },
    secretsInReply: (line) => fits(SECRET_REPLIES, plainTitle(line)),
    resourceOf: (line, target) => resourceOf(line, target, grammar),
    family: (line) => /^(storage|secrets|run)\b/.exec(plainTitle(line))?.[1],
    containersOf: buildContainers,
    proposal,
    tooling: () => `version ${installed().version} at ${installed().program}`,
    place: ({ profile, gcpProject, region, endpointUrl }, { infra }) => ({
      profile,
      account: gcpProject ?? (process.env.CLOUDSDK_CORE_PROJECT || infra?.gcp?.project_id),
      region: region ?? (process.env.CLOUDSDK_COMPUTE_REGION || infra?.gcp?.region),
      endpoint: endpointUrl ?? infra?.gcp?.endpoint_url,
    }),
    connect: async (connection) => connect(installed(), connection),
  });
}
