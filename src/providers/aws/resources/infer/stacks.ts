import { dig, isObject, type JsonObject, mapValues, stringsIn } from '../../../../base/json.ts';
import type { ChangeRecord } from '../../../../resources/change.ts';
import { omit, pick } from '../../../../resources/settings.ts';
import { UnknownStateError } from '../../../../resources/unknown.ts';
import { readInputFile } from '../../command/input-files.ts';
import { destructionIn } from '../../run/change-sets.ts';
import { asJson, known } from '../client.ts';
import { setting, update } from '../definition.ts';
import type { Inferred } from './index.ts';
import { destroyedBy, noEchoParameters, parameterDefaults, parseTemplate } from './templates.ts';

// Making a change set is a change, so a diff compares the templates.

/** What a stack shows in the place of a parameter that its template marks as NoEcho. */
const NO_ECHO = '****';

interface Deployed {
  ParameterValues: JsonObject;
  Resources?: JsonObject;
  /** The logical ids of the resources that it has. */
  live?: string[];
}

function parametersIn({ Parameters, ParameterOverrides }: JsonObject): JsonObject {
  const listed = dig(Parameters).map((one) => [dig(one, 'ParameterKey')[0], dig(one, 'ParameterValue')[0]]);
  const overridden = stringsIn(ParameterOverrides).map((pair) => /^([^=]+)=(.*)$/s.exec(pair)?.slice(1) ?? []);
  return Object.fromEntries([...listed, ...overridden].filter(([, value]) => value !== undefined));
}

const CHANGE_SET = update('cloudformation', 'executeChangeSet', {
  noun: 'change-set',
  keys: ['StackName', 'ChangeSetName'],
  async find(aws, { StackName, ChangeSetName }) {
    const found = await aws.list('describeChangeSet', { StackName, ChangeSetName });
    return found.map((changeSet) => ({
      Destroys: dig(asJson(changeSet), 'Changes', 'ResourceChange')
        .filter(isObject)
        .flatMap((one) => destructionIn(one) ?? []),
    }));
  },
  wanted: () => ({}),
  watch: ['Destroys'],
  loses: (_, { now }) => now?.Destroys ?? [],
});

export function stackTargets({ title, request }: ChangeRecord): Inferred[] | undefined {
  if (title === 'cloudformation execute-change-set')
    return [{ type: CHANGE_SET, request, overrides: { lossesDestroy: true } }];
  const isDeploy =
    title === 'cloudformation deploy' && request.ExecuteChangeset !== false && !request.NoExecuteChangeset;
  if (!isDeploy && title !== 'cloudformation update-stack') return undefined;
  const [file] = stringsIn(request.TemplateFile);
  const template = parseTemplate(file ? readInputFile(`file://${file}`, undefined).text : request.TemplateBody);
  // `update-stack` resets a parameter that it does not name, where `deploy` keeps it.
  const named = stringsIn(dig(request, 'Parameters', 'ParameterKey'));
  const parameters = { ...(!isDeploy && omit(parameterDefaults(template), named)), ...parametersIn(request) };
  const hidden = new Set(noEchoParameters(template));
  const type = (isDeploy ? setting : update)<'cloudformation', 'updateStack', Deployed>(
    'cloudformation',
    'updateStack',
    {
      noun: 'stack',
      keys: ['StackName'],
      async find(aws, { StackName }) {
        const [stack] = await aws.list('describeStacks', { StackName: known(StackName) }, 'Stacks');
        if (!stack || stack.StackStatus === 'REVIEW_IN_PROGRESS') return [];
        const values = parametersIn(asJson(stack));
        for (const [name, value] of Object.entries(values)) if (value === NO_ECHO) hidden.add(name);
        const ParameterValues = pick(
          mapValues(values, (value, name) => (hidden.has(name) ? NO_ECHO : value)),
          Object.keys(parameters),
        );
        if (request.UsePreviousTemplate) return [{ ParameterValues }];
        const [{ TemplateBody = '' } = {}] = await aws.list('getTemplate', { StackName, TemplateStage: 'Original' });
        const { Resources } = parseTemplate(TemplateBody) ?? {};
        if (!template || !Resources)
          throw new UnknownStateError('its templates cannot be compared; the change set at apply decides');
        const live = await aws.list('listStackResources', { StackName }, 'StackResourceSummaries');
        return [{ ParameterValues, Resources, live: live.map(({ LogicalResourceId }) => known(LogicalResourceId)) }];
      },
      wanted: () => ({ Resources: template?.Resources, ParameterValues: parameters }),
      watch: ['Resources', 'ParameterValues'],
      resetsOthers: true,
      loses(_, { now }) {
        // A resource whose condition is false is in the template and not in the stack.
        const existing = Object.entries(now?.Resources ?? {}).filter(
          ([id, declared]) => now?.live?.includes(id) || dig(declared, 'Condition').length === 0,
        );
        return destroyedBy(Object.fromEntries(existing), template?.Resources ?? {});
      },
    },
  );
  const overrides: Inferred['overrides'] = {
    lossesDestroy: true,
    caveat: 'its change set may show more at apply',
    isMap: (path) => path.length === 1,
    isAtomic: undefined,
    isDefault: undefined,
    secretsGiven: () => stringsIn(pick(parameters, [...hidden])),
  };
  return [{ type, request, overrides }];
}
