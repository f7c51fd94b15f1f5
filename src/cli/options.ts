import { type Command, Option } from 'commander';
import type { Action } from '../app/context.ts';
import { PROVIDER_FLAGS } from '../llm/presets.ts';

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const hidden = (flags: string): Option => new Option(flags).hideHelp();

export const confirmation = (): Option =>
  new Option('--confirm <when>', 'ask before a risky fix, before every change, or never')
    .choices(['risky', 'always', 'never'])
    .default('risky');

export const format = (): Option =>
  new Option('--format <format>', 'for a terminal, a pull request or a browser')
    .choices(['text', 'markdown', 'html'])
    .default('text');

export const withValues = (command: Command): Command =>
  command
    .option('--var <NAME=value>', 'a value for the placeholder <NAME>; repeatable', collect)
    .option('--var-file <file>', 'values from a .env, JSON or YAML file; repeatable', collect)
    .option('--secret <NAME>', 'a secret for <NAME>, from the environment variable NAME; repeatable', collect);

export const withState = (command: Command): Command =>
  command.option(
    '--state <place>',
    'where runs are kept: a folder, or s3://bucket/prefix (default: ~/.clanker/checkpoints)',
  );

export const withCloud = (command: Command): Command =>
  command
    .optionsGroup('Account:')
    .option('--profile <name>', 'the AWS profile, or the gcloud configuration')
    .option('--gcp-project <id>', 'the Google Cloud project')
    .option('--azure-subscription <id>', 'the Azure subscription')
    .option('--cloudflare-account <id>', 'the Cloudflare account')
    .option('--region <name>', 'the region')
    .option('--endpoint-url <url>', 'send every call to this address')
    .addOption(new Option('--sandbox', 'use the local AWS emulator, starting it if need be').conflicts('endpointUrl'));

export const withChoice = (command: Command): Command =>
  command
    .optionsGroup('Cloud (default: the one that the request names, then infra.default_provider, then AWS):')
    .option('--aws', 'Amazon Web Services')
    .option('--gcp', 'Google Cloud')
    .option('--azure', 'Microsoft Azure')
    .option('--cloudflare', 'Cloudflare');

const MODEL = {
  flags: '--model <id>',
  description: "the model; Clanker's --openai-model, --openai-key and similar flags work too",
};

export function withModel(command: Command, model = MODEL): Command {
  command
    .optionsGroup('Model:')
    .option('--ai-profile <provider>', 'openai, anthropic, bedrock, azure, vertex, gemini, ollama, command, or another')
    .option(model.flags, model.description)
    .option('--local-model-inference-url <url>', 'an OpenAI-compatible server');
  for (const name of Object.keys(PROVIDER_FLAGS)) {
    command.addOption(hidden(`--${name}-model <id>`)).addOption(hidden(`--${name}-key <key>`));
  }
  return command;
}

export function runs(command: Command, load: () => Promise<Action>): Command {
  return command.action(async () => {
    const { apply, sandbox } = command.opts();
    // Whatever fails in a head start fails again, and is reported, when the command gets there.
    if ((apply || command.name() === 'diff') && !sandbox)
      await import('../providers/head-start.ts').then(({ headStart }) => headStart()).catch(() => undefined);
    const [{ perform }, action] = await Promise.all([import('./perform.ts'), load()]);
    process.exitCode = await perform(action, command.args, command.optsWithGlobals());
  });
}
