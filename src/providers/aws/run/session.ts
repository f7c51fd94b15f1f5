import { notReady } from '../../../base/errors.ts';
import { homePath, writeCache } from '../../../base/files.ts';
import { dig, mapValues, tryJson } from '../../../base/json.ts';
import { type Environment, offlineEnvironment } from '../../../base/offline.ts';
import type { Step } from '../../../plan/schema.ts';
import type { Connection, Session } from '../../cloud.ts';
import type { Catalog } from '../cli/catalog.ts';
import { type Install, isV2 } from '../cli/install.ts';
import { effectOf } from '../command/effects.ts';
import { globalValue, type Parsed, parseStep } from '../command/parse.ts';
import { resourceProviderFor } from '../resources/provider.ts';
import { bucketAt } from './bucket.ts';
import { type Channel, prepare } from './call.ts';
import { readsEndpointVariable, requireFlagIsEnough, withEndpoint } from './endpoint.ts';
import { failureOf } from './failures.ts';
import type { Runner, RunOptions } from './runner.ts';

const QUIET: Environment = {
  AWS_PAGER: '',
  AWS_CLI_AUTO_PROMPT: 'off',
  AWS_CLI_ERROR_FORMAT: 'legacy',
  AWS_CLI_FILE_ENCODING: 'UTF-8',
  AWS_CLI_OUTPUT_ENCODING: 'UTF-8',
  PYTHONUTF8: '1',
};

const STATE_MS = 30_000;
const SANDBOX_WAITERS = { delay: 0.5, maxAttempts: 12 };

export async function connect(runner: Runner, catalog: Catalog | undefined, connection: Connection): Promise<Session> {
  const { install } = runner;
  const { profile, endpoint, sandbox, secrets, timeoutMs } = connection;
  const inherited = { ...(sandbox ? offlineEnvironment() : process.env), ...QUIET };
  const env = endpoint ? withEndpoint(inherited, endpoint) : inherited;
  // The flag too, because some versions ignore AWS_ENDPOINT_URL for some services and would call the real ones.
  const route = [
    ...(profile && !sandbox ? [`--profile=${profile}`] : []),
    ...(endpoint ? [`--endpoint-url=${endpoint}`] : []),
  ];
  const prompting = await runner.adapt(env, sandbox ? undefined : profile);
  const asking = { env: { ...env, AWS_MAX_ATTEMPTS: '2' }, timeoutMs, interactive: true };

  const configured = async (): Promise<string> =>
    sandbox ? '' : (await runner.run({ argv: ['configure', 'get', 'region', ...route] }, asking)).stdout.trim();
  const region = connection.region || (await configured()) || connection.fallbackRegion || (sandbox && 'us-east-1');
  if (!region) throw notReady('cloud/region', 'no AWS region is set', 'pass --region, or set AWS_REGION');
  const whoAmI = { argv: ['sts', 'get-caller-identity', '--output', 'json', `--region=${region}`, ...route] };
  const { withTerminal = (work) => work() } = connection;
  const signIn =
    prompting === undefined
      ? undefined
      : runner.signInFor(`${prompting} ${endpoint}`, () =>
          withTerminal(() =>
            runner.runInNewWorker(whoAmI, {
              ...asking,

              isExclusive: true,
              exportsCredentials: true,
            }),
          ),
        );
  const identity = await runner.run(whoAmI, asking, { signIn });
  const [account] = dig(tryJson(identity.stdout), 'Account');
  if (typeof account !== 'string') {
    const { message, hint } = failureOf(identity, timeoutMs);
    throw notReady(
      'cloud/credentials',
      `cannot tell which AWS account this is: ${message}`,
      hint ?? 'run: clanker doctor',
    );
  }

  const requireHolds = (step: Pick<Step, 'args' | 'stdin'>): void => {
    if (endpoint && !readsEndpointVariable(install)) requireFlagIsEnough(parseStep(step, catalog), install, endpoint);
  };
  const channel: Channel = {
    catalog,
    v2: isV2(install),
    region,
    secrets,
    run(invocation, command, control) {
      const argv = [...invocation.argv, `--region=${globalValue(command, 'region') ?? region}`, ...route];
      // The CLI's own retry after a lost reply would make a second one of whatever the step makes, and that of a read
      // would multiply ours. A waiter keeps them, since it would else start over.
      const retries = command.operation.startsWith('wait ') && !sandbox ? {} : { AWS_MAX_ATTEMPTS: '1' };
      const waiters = sandbox && catalog ? shortWaiters(catalog, command, install) : {};
      return runner.run(
        { ...invocation, argv },
        { ...control, env: { ...env, ...retries, ...waiters } },
        { needs: needsOf(command), signIn, isRead: isPlainRead(command) },
      );
    },
  };
  return {
    target: { cloud: 'aws', account, region, ...(sandbox ? { sandbox } : endpoint && { endpoint }) },

    require(steps) {
      for (const step of steps) requireHolds(step);
      runner.preload(env, [...new Set(steps.map(({ args: [service = ''] }) => service))]);
    },
    prepare(step, values) {
      requireHolds(step);
      return prepare(channel, step, values);
    },
    resources: (read, deployId) => resourceProviderFor({ catalog, read, id: account, region }, deployId),
    bucket: (location) =>
      bucketAt(location, catalog, (argv) =>
        runner.run(
          { argv: [...argv, '--output=json', `--region=${region}`, ...route] },
          { env: { ...env, AWS_MAX_ATTEMPTS: '1' }, timeoutMs: STATE_MS },
          { signIn },
        ),
      ),
  };
}

/** The CLI's own commands are programs in their own right, and only s3's are known to leave nothing behind. */
function needsOf({ spec, service, positionals }: Parsed): RunOptions['needs'] {
  if (!spec?.api && service !== 's3') return 'process';
  return service === 's3' || positionals.length > 0 ? 'alone' : undefined;
}

/** Any other global flag, or a file, may change how the CLI sets up its client. */
const isPlainRead = (command: Parsed): boolean =>
  effectOf(command) === 'read' &&
  command.files.length === 0 &&
  command.globals.every(({ name }) => ['region', 'query', 'output'].includes(name));

/** The emulator is ready at once or never, so its waiters get a copy of their definitions that gives up soon. */
function shortWaiters(catalog: Catalog, command: Parsed, install: Install): Environment {
  const model = command.operation.startsWith('wait ') ? catalog.model(command.service) : undefined;
  if (!model) return {};
  const folder = homePath('cache', 'aws', install.version, 'short-waiters');
  const waiters = mapValues(model.waiters, (waiter) => ({ ...waiter, ...SANDBOX_WAITERS }));
  writeCache(`${folder}/${model.name}/${model.date}/waiters-2.json`, JSON.stringify({ version: 2, waiters }));
  return { AWS_DATA_PATH: folder };
}
