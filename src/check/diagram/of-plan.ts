import { groupBy } from '../../base/group-by.ts';
import { Secrets } from '../../base/secrets.ts';
import type { Cloud } from '../../providers/cloud.ts';
import { type Checked, hideSecretsOf } from '../check.ts';
import { buildDiagram, type Diagram, type Status } from './model.ts';

/** When a step has several changes, the one that matters most comes first. */
const BY_WEIGHT: Status[] = ['conflict', 'delete', 'create', 'update', 'unknown', 'none'];

/** Coloured by the diff if there is one, and else by what each command does. `chosen` says which steps would run. */
export function diagramOfPlan(checked: Checked, cloud: Cloud, chosen?: boolean[]): Promise<Diagram> {
  const { plan, cost } = checked;
  const diff = typeof checked.diff === 'object' ? checked.diff : undefined;
  const secrets = new Secrets();
  hideSecretsOf(checked, secrets);
  const changes = groupBy(diff?.changes ?? [], ({ step }) => step);
  const statusOf = (step: number, name: string): Status => {
    const all = changes.get(step) ?? [];
    // The iterations of a loop share a step.
    const own = all.filter(({ resource }) => resource.split(' ').includes(name));
    const actions: Status[] = (own.length > 0 ? own : all).map(({ action }) => action);
    return BY_WEIGHT.find((action) => actions.includes(action)) ?? 'none';
  };
  const steps = checked
    .writtenSteps()
    .filter(({ number }) => chosen?.[number - 1] !== false || checked.commands[number - 1]?.effect === 'read');
  return buildDiagram({
    ...{
      cloud,
      cost,
      steps,
      region: diff?.target.region ?? checked.region ?? plan.target?.region,
    },
    statusOf: diff ? statusOf : () => undefined,
    redact: (text) => secrets.redact(text).replace(/__(\d+)>/g, '.$1>'),
  });
}
