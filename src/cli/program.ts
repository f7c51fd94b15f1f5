import { Command, Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { addAsk, addPlanAndApply } from './ask-usage.ts';
import { addClankerUsage } from './clanker-usage.ts';
import { addCompletion } from './completion-scripts.ts';
import { addApps, addDeploy } from './deploy-usage.ts';
import {
  collect,
  confirmation,
  format,
  runs,
  withChoice,
  withCloud,
  withModel,
  withState,
  withValues,
} from './options.ts';

// Only commander is loaded until a command runs, which keeps --help quick.

export function buildProgram(): Command {
  const program = new Command('clanker')
    .description(manifest.description)
    .version(manifest.version)
    .option('--json', 'print JSON')
    .option('--debug', 'print what is sent and why')
    .option('--config <file>', 'a config file, read after ~/.clanker.yaml and ./.clanker.yaml')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('  see --help')
    .addHelpText(
      'after',
      '\nStart with:\n  clanker plan "a queue with a dead-letter queue" > plan.json\n  clanker apply plan.json --sandbox\n  clanker ask "why is the checkout lambda failing?"',
    )
    .exitOverride();
  addPlanAndApply(program);
  addPlanTools(program);
  addRollbackAndDrift(program);
  addRuns(program);
  addUi(program);
  addAsk(program);
  addDeploy(program);
  addApps(program);
  addMcp(program);
  addPrompts(program);
  addSetUp(program);
  addCompletion(program);
  addClankerUsage(program);
  return program;
}

function addPlanTools(program: Command): void {
  const check = program
    .command('check')
    .description('find what is wrong with a plan, offline')
    .argument('<file>', 'the plan, or - for stdin')
    .option('--fix', 'print the fixed plan')
    .option('--destroyer', 'allow steps that destroy')
    .option('--region <name>', 'the region to check the policy against');
  runs(withValues(check), async () => (await import('./commands/check.ts')).checkFile);
  const show = program
    .command('show')
    .description('print the review of a plan')
    .argument('<file>', 'the plan, or - for stdin')
    .addOption(format())
    .option('--region <name>', "the region to price it in (default: the plan's target, else yours)");
  runs(withValues(show), async () => (await import('./commands/show.ts')).show);

  const diff = program
    .command('diff')
    .description('show what a plan would change in the account, and what would be lost; changes nothing')
    .argument('<file>', 'the plan, or - for stdin')
    .addOption(format())
    .option('--only <group>', 'compare only the steps of this group; repeatable', collect)
    .option('--fresh', 'compare every step, even if the plan ran before')
    // So that the flags of an apply can be given as they are.
    .addOption(new Option('--destroyer').hideHelp());
  runs(withCloud(withState(withValues(diff))), async () => (await import('./commands/diff.ts')).diff);

  const permissions = program
    .command('permissions')
    .description('print the IAM policy that applying a plan needs, offline')
    .argument('<file>', 'the plan, or - for stdin')
    .option('--rollback', 'add what undoing it needs')
    .option('--region <name>', "the region in the ARNs (default: the plan's target, else any)")
    .option('--account <id>', "the account in the ARNs (default: the plan's target, else any)");
  runs(withState(withValues(permissions)), async () => (await import('./commands/permissions.ts')).permissions);

  const update = program
    .command('update')
    .description("print the plan that takes a plan's last run to the edited file; changes nothing")
    .argument('<file>', 'the edited plan, or - for stdin')
    .option('--run <run>', 'the run to update, if the plan has several or is not recognised')
    .option(
      '--replace <step>',
      "replace this step's resource though it holds data, by id or number; repeatable",
      collect,
    )
    .option('--destroyer', 'allow steps that destroy')
    .option('--force', 'also remove what has changed since, or is used by a later run')
    .option('--no-backup', 'take no final backup of a database, a table or a file system')
    .option('--or-create', 'if the plan has no run yet, print the plan itself')
    .option('--no-ai', 'ask no model about a change that cannot be derived')
    .showHelpAfterError('(this updates what a plan has built; to update clanker itself, use npm)');
  runs(withModel(withCloud(withState(withValues(update)))), async () => (await import('./commands/update.ts')).update);

  const littlewing = program
    .command('import')
    .description("turn another tool's project into a plan")
    .command('littlewing')
    .description('print the plan of a Littlewing project (exit 4 if it has to leave something out)')
    .argument('<dir>', "the project's folder")
    .option('--partial', 'exit 0 even so');
  runs(littlewing, async () => (await import('./commands/import.ts')).littlewing);
}

function addRuns(program: Command): void {
  const load = (): Promise<typeof import('./commands/runs.ts')> => import('./commands/runs.ts');
  const group = withCloud(
    withState(program.command('runs').description('list runs, look into one, or free a stuck one')),
  );
  const sub = (name: string, description: string): Command =>
    group.command(name).description(description).argument('[run]', 'an id, a prefix of one, or "last" (the default)');
  runs(group, async () => (await load()).list);
  runs(sub('show', 'who ran what, when, and what it made'), async () => (await load()).show);
  runs(sub('verify', 'check that the journal was not altered'), async () => (await load()).verify);
  const resolve = sub('resolve', 'record whether a step in doubt took effect, or accept a proposed fix')
    .addOption(new Option('--done', 'it did').conflicts('notDone'))
    .addOption(new Option('--accept-fix', 'approve the fix that the run stopped at').conflicts(['done', 'notDone']))
    .option('--not-done', 'it did not; the next apply sends it again')
    .option('--var <NAME=value>', 'with --done, a value that the step should have produced', collect);
  runs(resolve, async () => (await load()).resolve);
  runs(sub('unlock', 'break a lock held from another machine'), async () => (await load()).unlock);
}

function addUi(program: Command): void {
  const ui = program
    .command('ui')
    .description('follow runs and answer their decisions in a browser; applies nothing')
    .option('--port <n>', 'the port on 127.0.0.1 (default: any free one)')
    .option('--no-open', 'only print the address');
  runs(withCloud(withState(ui)), async () => (await import('./commands/ui.ts')).ui);
}

function addRollbackAndDrift(program: Command): void {
  const load = (): Promise<typeof import('./commands/rollback.ts')> => import('./commands/rollback.ts');
  const command = (name: string, description: string): Command =>
    withCloud(
      withState(program.command(name).description(description).argument('<run>', 'an id, a prefix of one, or "last"')),
    );
  const rollback = command('rollback', 'print a plan that undoes a run; changes nothing');
  runs(
    rollback
      .option('--force', 'also undo what was replaced, has changed since, or is used by a later run')
      .option('--all', 'for an update: remove all that the plan made, and not only return to the version before')
      .option('--no-backup', 'take no final backup of a database, a table or a file system'),
    async () => (await load()).rollback,
  );
  runs(
    command('drift', 'say what a run made that is gone or changed (exit 4 if any)').option(
      '--fix',
      'print the plan that puts it back',
    ),
    async () => (await load()).drift,
  );
}

function addMcp(program: Command): void {
  const load = (): Promise<typeof import('./commands/mcp.ts')> => import('./commands/mcp.ts');
  const mcp = program.command('mcp').description('serve coding agents, or manage the servers that models may consult');
  const serve = mcp
    .command('serve')
    .description('serve our tools on stdin and stdout')
    .option('--allow-apply', 'also offer apply_plan')
    .option('--destroyer', 'let plans destroy')
    .addOption(confirmation());
  runs(withModel(withCloud(withValues(withState(serve)))), async () => (await load()).serve);
  runs(
    mcp.command('list').description('start each trusted server, and count its tools'),
    async () => (await load()).list,
  );
  const add = mcp
    .command('add')
    .description('add a server to ~/.clanker/mcp.json')
    .usage('[options] <name> <url> | <name> -- <command...>')
    .argument('<name>')
    .argument('<server...>')
    .showHelpAfterError("  put -- before the server's command, or see --help")
    .option('--project', 'to ./.mcp.json')
    .option('--env <NAME[=value]>', 'a variable for it; NAME alone passes yours on; repeatable', collect)
    .option('--header <"Name: value">', 'for a URL; may use ${VAR}; repeatable', collect)
    .option('--stage <stage>', 'only for the planner, healer or investigator; repeatable', collect);
  runs(add, async () => (await load()).add);
  runs(
    mcp.command('remove').description('remove a server').argument('<name>').option('--project', 'from ./.mcp.json'),
    async () => (await load()).remove,
  );
  runs(
    mcp.command('trust').description("let this folder's .mcp.json start its servers"),
    async () => (await load()).trustServers,
  );
}

function addPrompts(program: Command): void {
  const load = (): Promise<typeof import('./commands/prompts.ts')> => import('./commands/prompts.ts');
  const prompts = program
    .command('prompts')
    .description('see and change what each role is told')
    .addHelpText(
      'after',
      '\nHouse rules go in rules.md or ROLE.rules.md, in ./.clanker/prompts or ~/.clanker/prompts.',
    );
  runs(
    prompts.command('list', { isDefault: true }).description("each role's prompt, house rules and model"),
    async () => (await load()).list,
  );
  runs(
    prompts.command('show').description('a prompt as it is sent, with its house rules').argument('<role>'),
    async () => (await load()).show,
  );
  const copy = prompts
    .command('export')
    .description('copy built-in prompts to ./.clanker/prompts, to edit')
    .argument('[roles...]')
    .option('--user', 'to ~/.clanker/prompts');
  runs(copy, async () => (await load()).exportPrompts);
}

function addSetUp(program: Command): void {
  const sandbox = program.command('sandbox').description('the local AWS emulator');
  const verbs = {
    start: 'start it and print its address',
    stop: 'stop it, losing all in it',
    status: 'say whether it runs',
    reset: 'empty it',
  };
  for (const [verb, description] of Object.entries(verbs)) {
    runs(sandbox.command(verb).description(description), async () =>
      (await import('./commands/sandbox.ts')).sandboxAction(verb),
    );
  }
  const doctor = program.command('doctor').description('what is installed and configured, and how to fix what is not');
  doctor.option('--notify', 'send a test notice to each configured address');
  const model = { flags: '--model [id]', description: 'make one tiny call to the model, and say what works' };
  runs(withModel(withChoice(withCloud(doctor)), model), async () => (await import('./commands/doctor.ts')).doctor);
  runs(
    program.command('trust').description("accept this folder's .clanker.yaml and prompts"),
    async () => (await import('./commands/trust.ts')).trustProject,
  );
}
