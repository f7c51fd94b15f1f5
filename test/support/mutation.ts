import { checkPlan } from './checking.ts';

const textOf = ({ message, hint }) => `${message} ${hint ?? ''}`;

const wholeFindings = new WeakMap();

/** Drops one step, and says which findings that draws, and whether one names the step's command or a value that it produced. */
export function withoutStep(plan, number) {
  const { args, produces = {} } = plan.commands[number - 1];
  const before = wholeFindings.get(plan) ?? new Set(checkPlan(plan).findings.map(textOf));
  wholeFindings.set(plan, before);
  const findings = checkPlan({ ...plan, commands: plan.commands.toSpliced(number - 1, 1) }).findings.filter(
    (finding) => !before.has(textOf(finding)),
  );
  const names = [args.slice(0, 2).join(' '), ...Object.keys(produces).map((name) => `<${name}>`)];
  const naming = findings.filter((finding) => names.some((name) => textOf(finding).includes(name)));
  return {
    title: names[0],
    findings,
    isNamed: naming.length > 0,
    isUnbound: findings.some(({ code }) => code === 'wiring/unbound'),
  };
}
