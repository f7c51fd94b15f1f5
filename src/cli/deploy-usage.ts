import { type Command, Option } from 'commander';
import { refusingOtherProviders } from './clanker-usage.ts';
import { collect, confirmation, runs, withCloud, withModel, withState, withValues } from './options.ts';

export function addDeploy(program: Command): void {
  const deploy = program
    .command('deploy')
    .description('print a plan that builds and runs a repository')
    .argument('<repo>', 'a folder, or a git URL with an optional #branch')
    .option('--name <app>', 'make this app the first time, and afterwards print only what changes')
    .option('--domain <host>', 'serve it under this name, with a certificate')
    .option('--analyze', 'only say what the repository is; needs no model and no account')
    .option('--explore', 'with --analyze, let a model read more of it')
    .option('--path <dir>', "the app's folder in a monorepo")
    .option('--no-ai', 'use the blueprint as it is, even if a model is configured')
    .addOption(
      refusingOtherProviders(
        new Option('--provider <cloud>', 'the cloud').choices(['aws', 'gcp', 'azure', 'cloudflare']),
      ),
    )
    .option('--target <how>', 'fargate, ec2, eks, lambda, s3, cloud-run, container-apps, pages or workers')
    .option('--instance-type <type>', 'for ec2 and eks')
    .option('--new-vpc', 'make a VPC, and do not use the default one')
    .option('--without-cdn', 'make the load balancer the address, with no CloudFront; HTTPS then needs --domain')
    .option('--enforce-image-deploy', 'always build an image, even for a Node app on ec2')
    .optionsGroup('With --name:')
    .option('--unset <NAME>', 'take a variable or a secret away from the app; repeatable', collect)
    .option('--run <run>', 'give the name to a deployment that was made without one')
    .option('--destroyer', 'allow steps that destroy, as when a worker is dropped')
    .option('--force', 'also remove what has changed since, or is used by a later run')
    .optionsGroup('Correcting what is detected:')
    .option('--start-command <command>', 'what starts the app')
    .option('--build-command <command>', 'what builds it')
    .option('--output-dir <dir>', "where the build puts a static site, from the app's folder")
    .option('--runtime-version <version>', 'the version of its language, like 22 or 3.12')
    .option('--migrate-command <command>', 'what runs once before each release, or "none"')
    .optionsGroup('Applying:')
    .addOption(new Option('--apply', 'save the plan and run it').conflicts('analyze'))
    .option('--timeout <duration>', 'the longest that one step may take')
    .addOption(confirmation());
  runs(withModel(withCloud(withValues(withState(deploy)))), async () => (await import('./commands/deploy.ts')).deploy);
}

export function addApps(program: Command): void {
  type Actions = typeof import('./commands/app.ts');
  const group = withCloud(
    withState(program.command('app').description('look after the apps that "deploy --name" has made')),
  );
  const add = (verb: keyof Actions, description: string): Command =>
    runs(group.command(verb).description(description), async () => (await import('./commands/app.ts'))[verb]);
  const about = (verb: keyof Actions, description: string): Command =>
    add(verb, description).argument('[app]', 'its name, unless there is only one');
  add('list', 'each app, with its release and address');
  about('status', 'say whether it is up (exit 4 if not)');
  about('logs', 'print its log, and follow it')
    .option('--since <duration>', 'how far back to begin (default: 10m)')
    .addOption(new Option('-f, --follow').default(true).hideHelp())
    .option('--no-follow', 'end after the lines that are there')
    .option('--build', "print its build's log");
  about('releases', 'list its releases');
  about('revert', 'print the plan that returns it to an earlier release; changes nothing').argument(
    '[release]',
    'a number (default: the one before)',
  );
  about('shell', 'print the command that opens a shell in it');
  add('destroy', 'print the plan that removes it, and keeps a snapshot of its database; changes nothing')
    .argument('<app>', 'its name')
    .option('--force', 'also remove what has changed since, or is used by a later run')
    .option('--no-backup', 'keep no snapshot');
}
