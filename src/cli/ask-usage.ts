import { type Command, Option } from 'commander';
import { collect, confirmation, runs, withChoice, withCloud, withModel, withState, withValues } from './options.ts';

const withPlanning = (command: Command): Command =>
  command
    .option('--from <file>', 'revise this plan, and show what changed')
    .option('--review', "add a model's second opinion")
    .option('--rehearse', 'try the plan on a throwaway emulator');

const withApplying = (command: Command, timeout = 'the longest that one step may take'): Command =>
  command
    .option('--dry-run', 'show what would run, and change nothing')
    .option('--fresh', 'start a new run, even if the plan ran before')
    .option('--digest <digest>', 'apply only the plan, values and files of the review with this digest')
    .option('--no-heal', 'stop at a failure, and try no fix (retries still happen)')
    .option('--retarget', 'apply a plan that was made for another account or region')
    .option('--only <group>', 'run only the steps of this group; repeatable', collect)
    .addOption(new Option('--step <n>', 'run only this step').conflicts('only'))
    .option('--parallel <n>', 'run up to n independent steps at once (default: 1)')
    .option('--timeout <duration>', `${timeout}, like 90s or 10m`)
    .addOption(confirmation());

const withShared = (command: Command): Command =>
  withModel(withChoice(withCloud(withValues(withState(command).option('--destroyer', 'allow steps that destroy')))));

export function addPlanAndApply(program: Command): void {
  const plan = program
    .command('plan')
    .description('have a model write a plan for a request, and print it; changes nothing')
    .argument('[request...]', 'what to build or change')
    .setOptionValue('maker', true);
  runs(withShared(withPlanning(plan)), async () => (await import('./commands/maker.ts')).maker);

  const apply = program
    .command('apply')
    .description('check a plan, then run it or resume it')
    .argument('[file]', 'the plan, or - for stdin (the default)')
    .addOption(new Option('--plan-file <file>').hideHelp())
    .setOptionValue('apply', true);
  runs(withShared(withApplying(apply)), async () => (await import('./commands/apply.ts')).applyFile);
}

export function addAsk(program: Command): void {
  const ask = program
    .command('ask')
    .description('answer a question about the account; with --maker or --apply, the same as plan or apply')
    .argument('[request...]', 'a question, or with --maker what to build')
    .optionsGroup('Asking:')
    .addOption(new Option('--evidence', 'print what the reads show, with no model').conflicts(['maker', 'apply']))
    .option('--agent-trace', 'show each decision')
    .optionsGroup('Planning:')
    .option('--maker', 'print a plan for the request; changes nothing');
  withPlanning(ask)
    .optionsGroup('Applying:')
    .option('--apply', 'check the plan on stdin, then run it or resume it')
    .option('--plan-file <file>', 'read the plan from a file');
  withApplying(ask, "the longest that one step, or one of a question's reads, may take");
  runs(withShared(ask.optionsGroup('Planning and applying:')), async () => (await import('./commands/ask.ts')).ask);
}
