import { rejected } from '../../../base/errors.ts';
import { dig, isObject, type Json, type JsonObject, stringsIn, tryJson } from '../../../base/json.ts';
import { scrub } from '../../../base/scrub.ts';
import type { Secrets } from '../../../base/secrets.ts';
import { bindText } from '../../../plan/bind.ts';
import { namesUsedBy } from '../../../plan/placeholders.ts';
import type { Step, StepCommand } from '../../../plan/schema.ts';
import type { Call, Control, Reply, Values } from '../../cloud.ts';
import { learnSecrets } from '../../learn-secrets.ts';
import { reshape } from '../../query.ts';
import type { Exit, Invocation } from '../../spawn.ts';
import type { Catalog } from '../cli/catalog.ts';
import { compose, readArgs } from '../command/compose.ts';
import { describe } from '../command/describe.ts';
import { asMerge } from '../command/merge-step.ts';
import { type Bound, globalValue, type Parsed, parseStep, parseValues, textParam } from '../command/parse.ts';
import { conceal, secretsInReply } from '../command/sensitive.ts';
import { keysOf } from '../resources/address.ts';
import { removes } from '../resources/repeatable.ts';
import { markerOf, resourceTypeOf } from '../resources/resource-types.ts';
import { bindCommand } from './bind.ts';
import { stageOf } from './change-sets.ts';
import { followConventions, withBucketName } from './conventions.ts';
import { failureOf, isAlreadyAsAsked } from './failures.ts';
import { handlerZip, wantsHandler, whyNoHandler } from './handler.ts';
import { hideSecrets } from './hide-secrets.ts';
import { invocationOf } from './invocation.ts';
import { asMergedCall } from './merged-call.ts';
import { printsBody, runWithBody, writtenBody } from './output-file.ts';
import { failureInReply } from './reply-failures.ts';
import { requestOf } from './request.ts';
import { resendUnprocessed } from './resend.ts';
import { NO_CHANGE, stackHooks } from './stacks.ts';
import { stamp } from './stamp.ts';

/** One account, reached through one CLI. */
export interface Channel {
  catalog: Catalog | undefined;
  v2: boolean;
  region: string;
  secrets: Secrets;
  run(invocation: Invocation, command: Parsed, control: Control): Promise<Exit>;
}

export const NO_VALUES: Values = { lookup: () => undefined, isSecret: () => false };

/** `alsoSecret` are values that this call alone treats as secrets. */
export function prepare(channel: Channel, step: StepCommand, values: Values, alsoSecret: string[] = []): Call {
  const stdin = step.stdin === undefined ? undefined : bindText(step.stdin, values.lookup);
  const template = parseStep(step, channel.catalog);
  const filled = bindCommand(template, values.lookup);
  const plain = parseValues(filled, stdin);
  const region = globalValue(plain, 'region') ?? channel.region;
  if (!/^[a-z][a-z0-9-]*$/.test(region)) throw rejected('policy/redirect', `"${region}" is not a region`);
  const bound = followConventions(filled, plain, region);
  const parsed = bound === filled ? plain : parseValues(bound, stdin);
  const command = asMerge(describe(plain), plain, step);
  learnSecrets(command, step, values, channel.secrets);
  const { hidden, shown } = hideSecrets(template, filled, values, channel.secrets);
  const isSecret = (text: string): boolean =>
    channel.secrets.redact(text) !== text ||
    alsoSecret.some((secret) => text.includes(secret) || text.includes(JSON.stringify(secret).slice(1, -1)));
  const spell = (final: Bound, zip?: Uint8Array): Invocation =>
    invocationOf(final, { v2: channel.v2, stdin, zip, isSecret, hidden });
  // A value that cannot be passed intact is refused now, before the step is journalled.
  spell(bound);
  let body: string | undefined;
  const unmaskedRequest = (): JsonObject => requestOf(parsed, new Set(), (text) => text, 'all');
  const stepFor = (title: string, request: JsonObject): Step => ({
    args: compose(title, request, globalValue(parsed, 'region'), channel.catalog?.command(title)),
  });
  const ownSecrets = (): string[] =>
    namesUsedBy(step).flatMap((name) => (values.isSecret(name) ? stringsIn(values.lookup(name)) : []));
  return {
    command,
    args: shown,
    request() {
      const type = resourceTypeOf(parsed.title, channel.catalog);
      return requestOf(
        parsed,
        hidden,
        (text) => channel.secrets.redact(text),
        type?.form === 'entries' ? 'all' : type ? keysOf(type) : [],
      );
    },
    unmaskedRequest,
    withRequest(request, secrets) {
      const merged = stepFor(parsed.title, request);
      return { step: merged, call: asMergedCall(prepare(channel, merged, NO_VALUES, secrets), shown, secrets) };
    },
    stage: stageOf({
      parsed,
      request: unmaskedRequest,
      callFor: (operation, request) => ({
        ...prepare(channel, stepFor(`cloudformation ${operation}`, request), NO_VALUES, ownSecrets()),
        args: ['cloudformation', operation],
      }),
      withFlag: (flag) => prepare(channel, { ...step, args: [...step.args, flag] }, values),
    }),
    async send(control, evidence = {}) {
      const zip = await packageFor(channel, parsed, control);
      if (zip && !(zip instanceof Uint8Array)) return zip;
      const marked = evidence.marker && markerOf(resourceTypeOf(parsed.title, channel.catalog));
      const sendWith = async (members: JsonObject): Promise<Reply> => {
        const stamped = stamp(bound, parsed, { ...evidence, instead: { ...evidence.instead, ...members } }, marked);
        const exit = await runWithBody(stamped, (final) => channel.run(spell(final, zip), parsed, control));
        body = exit.body;
        if (exit.code === 0) return { ok: true, output: tryJson(exit.stdout) ?? (exit.stdout.trim() || {}) };
        const failure = failureOf(exit, control.timeoutMs, parsed);
        if (!isAlreadyAsAsked(failure, parsed)) return { ok: false, failure };
        return { ok: true, output: await unchangedReply(channel, parsed, control) };
      };
      if (await isWaitForNoUpdate(channel, parsed, control)) return { ok: true, output: {} };
      const first = await sendWith({});
      const reply = first.ok ? await resendUnprocessed(parsed, first.output, sendWith, control) : first;
      if (!reply.ok) return reply;
      const { output } = reply;
      for (const secret of secretsInReply(parsed, output)) channel.secrets.add(secret);
      const failure =
        command.effect === 'read'
          ? undefined
          : failureInReply(parsed, output, removes(command), () => body ?? writtenBody(parsed) ?? '');
      if (failure) return { ok: false, failure };
      return { ok: true, output: isObject(output) ? withBucketName(parsed, output) : output };
    },
    body: () => (printsBody(parsed) ? body : undefined),
    view: (output) => reshape(output, globalValue(parsed, 'query'), globalValue(parsed, 'output') === 'text'),
    conceal(output) {
      const concealed = conceal(parsed.title, parsed.spec?.api?.output, output);
      // The reply of a merge repeats variables that are not the plan's.
      return step.merge ? scrub(concealed) : concealed;
    },
    ...stackHooks(parsed),
  };
}

async function stackOf(channel: Channel, command: Parsed, control: Control): Promise<Json | undefined> {
  const args = readArgs(command, 'cloudformation describe-stacks', {
    StackName: textParam(command, 'stack-name') ?? '',
  });
  const reply = await prepare(channel, { args }, NO_VALUES).send(control);
  return reply.ok ? dig(reply.output, 'Stacks')[0] : undefined;
}

/** An unchanged stack's reply still has its id, which a step may produce. */
async function unchangedReply(channel: Channel, command: Parsed, control: Control): Promise<Json> {
  if (command.title !== 'cloudformation update-stack') return NO_CHANGE;
  return { ...NO_CHANGE, StackId: dig(await stackOf(channel, command, control), 'StackId')[0] ?? null };
}

/** After an update that changed nothing, the waiter would wait an hour for a status that never comes. */
async function isWaitForNoUpdate(channel: Channel, command: Parsed, control: Control): Promise<boolean> {
  if (command.title !== 'cloudformation wait stack-update-complete') return false;
  const [status] = dig(await stackOf(channel, command, control), 'StackStatus');
  return status === 'CREATE_COMPLETE' || status === 'IMPORT_COMPLETE';
}

/** The code that `--zip-file fileb://-` stands for. New code for a function must suit the runtime that it has. */
async function packageFor(
  channel: Channel,
  command: Parsed,
  control: Control,
): Promise<Uint8Array | Reply | undefined> {
  if (!wantsHandler(command)) return undefined;
  let settings: Json = {
    Runtime: textParam(command, 'runtime') ?? textParam(command, 'compatible-runtimes') ?? 'python3',
    Handler: textParam(command, 'handler') ?? 'index.handler',
  };
  if (command.operation === 'update-function-code') {
    const args = readArgs(command, 'lambda get-function-configuration', {
      FunctionName: textParam(command, 'function-name') ?? '',
    });
    const reply = await prepare(channel, { args }, NO_VALUES).send(control);
    if (!reply.ok) return { ok: false, failure: { ...reply.failure, certain: true } };
    settings = reply.output;
  }
  const [runtime = '', handler = ''] = ['Runtime', 'Handler'].map((key) => String(dig(settings, key)[0]));
  const message = `fileb://- cannot stand for this function's code: ${whyNoHandler(runtime, handler)}`;
  return (
    handlerZip(runtime, handler, command.stdin) ?? {
      ok: false,
      failure: { kind: 'other', code: 'NoHandler', message, certain: true },
    }
  );
}
