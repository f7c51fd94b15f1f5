import { own } from '../../../base/json.ts';
import type { Change } from '../graph/graph.ts';
import { serviceOfTitle, serviceOfType, TYPE_NAMES, TYPES, type TypeName } from '../graph/types.ts';
import { textsAt } from '../graph/values.ts';

// Which resource a command acts on, when it does not make one of a known type.

const IRREGULAR_NOUNS: Record<string, string> = {
  'cloudwatch put-metric-alarm': 'alarm',
  'kms schedule-key-deletion': 'key',
  'ec2 run-instances': 'instance',
  'ec2 terminate-instances': 'instance',
  'cloudwatch delete-alarms': 'alarm',
  'ec2 delete-vpc-endpoints': 'vpc-endpoint',
};

/** `security-group` for `ec2 delete-security-group`. */
export const nounOf = (title: string): string => own(IRREGULAR_NOUNS, title) ?? title.replace(/^\S+ ([a-z]+-)?/, '');

const nounsOf = (type: TypeName): string[] => TYPES[type].create.map(nounOf);

export const isAbout = (title: string, type: TypeName): boolean => nounsOf(type).includes(nounOf(title));

/** The flags by which a command may name a resource of a type. */
function flagsFor(type: TypeName, title: string): string[] {
  const { name = [], id } = TYPES[type];
  const spelt = nounsOf(type).flatMap((noun) =>
    ['-id', '-ids', '-arn', '-url', '-name', '-names', ''].map((ending) => noun + ending),
  );
  const isPlain = (flag: string): boolean => /^(name|id)$/i.test(flag);
  return [...name, ...(id ? [id] : []), ...spelt].filter((flag) => !isPlain(flag) || isAbout(title, type));
}

export interface Owner {
  type: TypeName;
  /** Ids, names or ARNs. */
  texts: string[];
}

/** Of several, the one that the command's own name mentions first: the role, in `attach-role-policy`. Else the more specific. */
export function ownerOf({ title, params }: Change): Owner | undefined {
  const positionOf = (type: TypeName): number =>
    isAbout(title, type) ? -1 : Math.min(...nounsOf(type).map((noun) => `${title} ${noun}`.indexOf(noun)));
  return TYPE_NAMES.filter((type) => serviceOfType(type) === serviceOfTitle(title))
    .reverse()
    .sort((a, b) => positionOf(a) - positionOf(b))
    .map((type) => ({
      type,
      texts:
        flagsFor(type, title)
          .map((flag) => textsAt(params, flag))
          .find((texts) => texts.length > 0) ?? [],
    }))
    .find(({ texts }) => texts.length > 0);
}

const PART_NOUNS = [
  ...['route', 'tags', 'alias', 'rule', 'subscribe', 'version', 'log-stream', 'stage', 'deployment', 'authorizer'],
  ...['event-source-mapping', 'function-url-config', 'launch-template-version', 'policy-version', 'backup-selection'],
];

/** What it creates is a setting of its owner, and not a resource to draw. */
export const createsPart = (title: string): boolean => PART_NOUNS.includes(nounOf(title));

const SUPPORTING_WORDS = [
  'policy',
  'target',
  'group',
  'association',
  'control',
  'version',
  'certificate',
  'parameter',
  'key',
  'plan',
  'archive',
];

export const isAssociation = (title: string): boolean => / (associate|disassociate|attach|detach)-/.test(title);

/** For a type that the graph does not know, going by the last word of its name. */
export const isSupporting = (title: string): boolean =>
  isAssociation(title) || SUPPORTING_WORDS.includes(nounOf(title).replace(/.*-/, ''));
