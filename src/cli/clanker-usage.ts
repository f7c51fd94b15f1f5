import { type Command, CommanderError, Option } from 'commander';
import { EXIT } from '../base/errors.ts';
import { notSupported, unsupportedNamed } from '../plan/unsupported.ts';

// Clanker's flags and commands that we lack. All are hidden, and each works or is refused in one sentence.

export const UNSUPPORTED_CODE = 'usage/unsupported';

/** Flags or commands, and what to tell the person who uses one. */
type Advice = [names: string[], instead: string];

const OWN_LOGIN = "each cloud's own login on this machine is used, and there is no backend";
const ASK = 'ask a question with: clanker ask "…"';

const ACCEPTED_FLAGS: Record<string, string[]> = {
  // Calls are paced by the cloud's own throttling replies, so these have nothing to set.
  clanker: ['--local-mode', '--local-delay <ms>'],
  ask: ['--observability', '--discovery', '--iam', '--role-arn <arn>', '--policy-arn <arn>'],
};

const REFUSED_FLAGS: Record<string, Advice[]> = {
  clanker: [[['--api-key', '--backend-env', '--backend-url'], OWN_LOGIN]],
  ask: [
    [['--github', '--cicd'], 'questions read your cloud account, not GitHub'],
    [['--db', '--db-connection'], 'questions read your cloud account, and connect to no database'],
    [['--terraform', '--workspace'], 'questions read your cloud account, not Terraform'],
    [['--sre'], 'ask "is anything wrong?" without it'],
    [['--compliance'], 'ask "what is open to the internet?" without it'],
    [['--route-only'], '--evidence shows what a question reads, with no model'],
    [['--agent', '--github-coding-agent-model'], 'a coding agent can use this tool through: clanker mcp serve'],
    [['--api-token'], 'set CLOUDFLARE_API_TOKEN'],
    [['--zone'], 'name the zone in the question'],
  ],
  deploy: [[['--sre'], 'there is no observer agent to deploy']],
  mcp: [[['--transport', '--listen'], '"clanker mcp serve" serves over stdin and stdout']],
};

/** Flags and commands that belong to another provider, to that provider's name. */
const PROVIDER_FLAGS: Record<string, Record<string, string[]>> = {
  ask: Object.fromEntries(
    ['digitalocean', 'hetzner', 'oracle', 'vercel', 'flyio', 'railway', 'verda', 'tencent'].map((name) => [
      name,
      [`--${name}`],
    ]),
  ),
  deploy: { digitalocean: ['--do-token'], hetzner: ['--hetzner-token'] },
};

const PROVIDER_COMMANDS: Record<string, string[]> = {
  kubernetes: ['k8s'],
  digitalocean: ['do', 'digitalocean'],
  hetzner: ['hetzner', 'hz'],
  oracle: ['oracle', 'oci'],
  vercel: ['vercel', 'vc'],
  flyio: ['fly', 'flyio'],
  railway: ['railway', 'rw'],
  verda: ['verda', 'vd'],
  tencent: ['tencent', 'tc', 'tencentcloud'],
};

const REFUSED_COMMANDS: Advice[] = [
  [['aws'], 'to list resources, run: clanker ask --aws --evidence "list my resources"'],
  [['gcp'], 'to list resources, run: clanker ask --gcp --evidence "list my resources"'],
  [['azure'], 'to list resources, run: clanker ask --azure --evidence "list my resources"'],
  [['cf', 'cloudflare'], 'use "clanker ask --cloudflare" for a question, or "clanker plan --cloudflare" for a change'],
  [['config', 'profiles', 'onboarding'], '"clanker doctor" shows what is installed and configured'],
  [['auth'], 'give a model key in the environment or in ~/.clanker.yaml'],
  [['credentials', 'cloud', 'box'], OWN_LOGIN],
  [['cost', 'logs', 'security', 'scan', 'research', 'sre', 'talk'], ASK],
  [['maker'], '"clanker show plan.json" marks the steps that bill'],
  [['code'], '"clanker deploy REPO --analyze" says what a repository is'],
  [['server'], '"clanker mcp serve" serves coding agents'],
  [['openclaw'], '"clanker --help" lists the commands'],
  [
    ['github', 'cicd', 'db', 'postgres', 'terraform', 'sentry', 'sn', 'linear', 'lin', 'notion', 'nt'],
    'this clanker reads only your cloud accounts',
  ],
];

function refuse(sentence: string): never {
  process.stderr.write(`error: ${sentence}\n`);
  throw new CommanderError(EXIT.rejected, UNSUPPORTED_CODE, sentence);
}

const refuseProvider = (name: string): never => refuse(notSupported(unsupportedNamed(name)?.label ?? name));

export function addClankerUsage(program: Command): void {
  for (const command of [program, ...program.commands]) addFlags(command);
  addCommands(program);
  const printVersion = (): void => {
    console.log(program.version());
    throw new CommanderError(EXIT.done, 'commander.version', '');
  };
  program.addOption(new Option('-v').hideHelp()).on('option:v', printVersion);
  program.command('version', { hidden: true }).action(printVersion);
}

function addFlags(command: Command): void {
  const name = ['plan', 'apply'].includes(command.name()) ? 'ask' : command.name();
  const onUse = (flag: string, stop: () => never): void =>
    void command.addOption(new Option(`${flag} [value]`).hideHelp()).on(`option:${flag.slice(2)}`, stop);
  for (const flags of ACCEPTED_FLAGS[name] ?? []) command.addOption(new Option(flags).hideHelp());
  for (const [flags, instead] of REFUSED_FLAGS[name] ?? [])
    for (const flag of flags) onUse(flag, () => refuse(`${flag} is not supported; ${instead}`));
  for (const [provider, flags] of Object.entries(PROVIDER_FLAGS[name] ?? {}))
    for (const flag of flags) onUse(flag, () => refuseProvider(provider));
}

function addCommands(program: Command): void {
  const onUse = (name: string, stop: () => never): void =>
    void program
      .command(name, { hidden: true })
      .helpOption(false)
      .allowUnknownOption()
      .argument('[words...]')
      .action(stop);
  for (const [names, instead] of REFUSED_COMMANDS)
    for (const name of names) onUse(name, () => refuse(`"clanker ${name}" is not supported; ${instead}`));
  for (const [provider, names] of Object.entries(PROVIDER_COMMANDS))
    for (const name of names) onUse(name, () => refuseProvider(provider));
}

/** Lets `--provider hetzner` say what is wrong, where a list of choices would not. */
export function refusingOtherProviders(option: Option): Option {
  const choose = option.parseArg;
  return option.argParser((value: string, earlier: string) =>
    unsupportedNamed(value) ? refuseProvider(value) : (choose?.(value.toLowerCase(), earlier) ?? value),
  );
}
