import { dig, type JsonObject, stringsIn } from '../../../../base/json.ts';
import type { ChangeRecord } from '../../../../resources/change.ts';
import { pick } from '../../../../resources/settings.ts';
import { UnknownStateError } from '../../../../resources/unknown.ts';
import { readInputFile } from '../../command/input-files.ts';
import { asJson, known } from '../client.ts';
import { setting, update } from '../definition.ts';
import type { Inferred } from './index.ts';
import { destroyedBy, resourcesIn } from './templates.ts';

// Making a change set is a change, so a diff compares the templates.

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

export function stackTargets({ title, request }: ChangeRecord): Inferred[] | undefined {
  const isDeploy =
    title === 'cloudformation deploy' && request.ExecuteChangeset !== false && !request.NoExecuteChangeset;
  if (!isDeploy && title !== 'cloudformation update-stack') return undefined;
  const [file] = stringsIn(request.TemplateFile);
  const template = resourcesIn(file ? readInputFile(`file://${file}`, undefined).text : request.TemplateBody);
  const parameters = parametersIn(request);
  const hidden = new Set<string>();
  const type = (isDeploy ? setting : update)<'cloudformation', 'updateStack', Deployed>(
    'cloudformation',
    'updateStack',
    {
      noun: 'stack',
      keys: ['StackName'],
      async find(aws, { StackName }) {
        const [stack] = await aws.list('describeStacks', { StackName: known(StackName) }, 'Stacks');
        if (!stack || stack.StackStatus === 'REVIEW_IN_PROGRESS') return [];
        for (const { ParameterKey = '', ParameterValue } of stack.Parameters ?? [])
          if (ParameterValue === '****') hidden.add(ParameterKey);
        const ParameterValues = pick(parametersIn(asJson(stack)), Object.keys(parameters));
        if (request.UsePreviousTemplate) return [{ ParameterValues }];
        const [{ TemplateBody = '' } = {}] = await aws.list('getTemplate', { StackName, TemplateStage: 'Original' });
        const Resources = resourcesIn(TemplateBody);
        if (!template || !Resources)
          throw new UnknownStateError('its templates cannot be compared; the change set at apply decides');
        const live = await aws.list('listStackResources', { StackName }, 'StackResourceSummaries');
        return [{ ParameterValues, Resources, live: live.map(({ LogicalResourceId }) => known(LogicalResourceId)) }];
      },
      wanted: () => ({ Resources: template, ParameterValues: parameters }),
      watch: ['Resources', 'ParameterValues'],
      resetsOthers: true,
      loses(_, { now }) {
        // A resource whose condition is false is in the template and not in the stack.
        const existing = Object.entries(now?.Resources ?? {}).filter(
          ([id, declared]) => now?.live?.includes(id) || dig(declared, 'Condition').length === 0,
        );
        return destroyedBy(Object.fromEntries(existing), template ?? {});
      },
    },
  );
  const overrides: Inferred['overrides'] = {
    lossesDestroy: true,
    caveat: 'its change set may show more at apply',
    isMap: (path) => path.length === 1,
    isAtomic: undefined,
    isDefault: undefined,
    // The stack does not show what its template marks as NoEcho.
    secretsGiven: () => stringsIn(pick(parameters, [...hidden])),
  };
  return [{ type, request, overrides }];
}
