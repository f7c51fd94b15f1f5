import { randomUUID } from 'node:crypto';
import { dig, isObject, type Json, type JsonObject, stringsIn } from '../../../base/json.ts';
import { retryUntil } from '../../../base/retry.ts';
import { omit, pick } from '../../../resources/settings.ts';
import type { Call, Control, Failure, Read, Reply, Staged } from '../../cloud.ts';
import { findOption } from '../command/argv.ts';
import { readArgs } from '../command/compose.ts';
import { type Parsed, textParam } from '../command/parse.ts';

// A stack update goes through a change set, which says what it would delete or replace before anything is.

/** A step that updates a stack, and the means to make other calls in its name. */
export interface StackUpdate {
  parsed: Parsed;
  request(): JsonObject;
  callFor(operation: string, request: JsonObject): Call;
  /** The step's own call, with one more flag. */
  withFlag(flag: string): Call;
}

interface Staging extends StackUpdate {
  run(call: Call): Promise<Reply>;
  read: Read;
  control: Control;
}

const EXECUTION = ['DisableRollback', 'ClientRequestToken', 'RetainExceptOnCreate'];
const STACK_POLICIES = [
  'StackPolicyBody',
  'StackPolicyURL',
  'StackPolicyDuringUpdateBody',
  'StackPolicyDuringUpdateURL',
];
const NO_CHANGES = /didn't contain changes|No updates are to be performed/;
const LONGEST_MS = 60 * 60_000;

const STAGES: Record<string, (staging: Staging) => Promise<Staged | undefined>> = {
  'cloudformation update-stack': stageUpdate,
  'cloudformation deploy': stageDeploy,
  'cloudformation execute-change-set': stageExecution,
};

export function stageOf(update: StackUpdate): Call['stage'] {
  const stage = STAGES[update.parsed.title];
  return stage && ((run, read, control) => stage({ ...update, run, read, control }));
}

/** Nothing has changed yet, whatever became of the change set. */
const failing = (failure: Failure): Staged => ({
  destroys: [],
  send: async () => ({ ok: false, failure: { ...failure, certain: true } }),
});

/** A caller who may update stacks need not be allowed change sets. */
const unstaged = (failure: Failure): Staged =>
  failure.kind === 'denied' ? { destroys: [], unknown: failure.message } : failing(failure);

async function stageUpdate(staging: Staging): Promise<Staged> {
  const request = staging.request();
  const token = randomUUID();
  const made = await staging.run(
    staging.callFor('create-change-set', {
      ...omit(request, [...EXECUTION, ...STACK_POLICIES]),
      ...{ ChangeSetName: `clanker-${token}`, ChangeSetType: 'UPDATE', ClientToken: token, IncludeNestedStacks: true },
    }),
  );
  if (!made.ok) return NO_CHANGES.test(made.failure.message) ? { destroys: [] } : unstaged(made.failure);
  const staged = await stageChangeSet(staging, String(dig(made.output, 'Id')[0]), dig(made.output, 'StackId')[0]);
  // A change set takes no stack policy, so then it only serves as a look ahead.
  if (!staged.discard || !STACK_POLICIES.some((name) => name in request)) return staged;
  await staged.discard();
  return { destroys: staged.destroys, unknown: staged.unknown };
}

async function stageDeploy(staging: Staging): Promise<Staged | undefined> {
  const { parsed, read, control } = staging;
  if (findOption(parsed.options, 'no-execute-changeset')) return undefined;
  const StackName = textParam(parsed, 'stack-name') ?? '';
  const stack = await read(readArgs(parsed, 'cloudformation describe-stacks', { StackName }));
  if (!stack.ok) return stack.failure.kind === 'missing' ? undefined : failing(stack.failure);
  if (dig(stack.output, 'Stacks', 'StackStatus').includes('REVIEW_IN_PROGRESS')) return undefined;
  const made = await staging.run(staging.withFlag('--no-execute-changeset'));
  if (!made.ok) return failing(made.failure);
  const [id] = /arn:\S+:changeSet\/\S+/.exec(stringsIn(made.output).join(' ')) ?? [];
  if (id === undefined) return { destroys: [], send: async () => made };
  const staged = await stageChangeSet(staging, id, dig(stack.output, 'Stacks', 'StackId')[0]);
  const { send } = staged;
  // `deploy` returns only once the stack is ready.
  const sendAndWait: Call['send'] = async (given) => {
    const reply = (await send?.(given)) ?? made;
    const wait = staging.callFor('execute-change-set', { ChangeSetName: id, StackName }).finish;
    const failure = reply.ok ? await wait?.(reply.output, read, control) : undefined;
    if (failure) return { ok: false, failure };
    return reply.ok ? { ok: true, output: `Successfully created/updated stack - ${StackName}` } : reply;
  };
  return { ...staged, send: send && sendAndWait };
}

async function stageExecution(staging: Staging): Promise<Staged> {
  const described = await describeWhenReady(staging, pick(staging.request(), ['ChangeSetName', 'StackName']));
  return described.ok ? destroyedBy(described.output, staging) : unstaged(described.failure);
}

async function stageChangeSet(staging: Staging, ChangeSetName: string, StackId: Json = null): Promise<Staged> {
  const discard = async (): Promise<void> =>
    void (await staging.run(staging.callFor('delete-change-set', { ChangeSetName })));
  const described = await describeWhenReady(staging, { ChangeSetName });
  const [status, reason] = ['Status', 'StatusReason'].map((name) =>
    String(described.ok && dig(described.output, name)[0]),
  );
  if (!described.ok || status !== 'CREATE_COMPLETE') {
    await discard();
    if (!described.ok) return unstaged(described.failure);
    // An update of outputs alone makes an empty change set, so the step's own call is sent.
    return NO_CHANGES.test(reason ?? '')
      ? { destroys: [] }
      : failing({ kind: 'other', code: 'ChangeSetFailed', message: `its change set failed: ${reason}`, certain: true });
  }
  const send: Call['send'] = async () => {
    const execute = staging.callFor('execute-change-set', { ChangeSetName, ...pick(staging.request(), EXECUTION) });
    const reply = await staging.run(execute);
    if (!reply.ok) return reply;
    await untilBegun(staging, ChangeSetName);
    return { ok: true, output: { StackId } };
  };
  return { ...(await destroyedBy(described.output, staging)), send, discard };
}

async function describeWhenReady({ parsed, read, control }: Staging, request: JsonObject): Promise<Reply> {
  const look = async (): Promise<Reply | undefined> => {
    const reply = await read(readArgs(parsed, 'cloudformation describe-change-set', request));
    return reply.ok && /PENDING|IN_PROGRESS/.test(String(dig(reply.output, 'Status')[0])) ? undefined : reply;
  };
  const failure: Failure = { kind: 'timeout', code: 'Timeout', message: 'its change set is not ready', certain: true };
  return (
    (await retryUntil(look, { ms: control.timeoutMs ?? LONGEST_MS, signal: control.signal })) ?? { ok: false, failure }
  );
}

/** Until then the stack still shows the status of its last update. */
async function untilBegun({ parsed, read, control }: Staging, ChangeSetName: string): Promise<void> {
  const look = async (): Promise<true | undefined> => {
    const reply = await read(readArgs(parsed, 'cloudformation describe-change-set', { ChangeSetName }));
    return reply.ok && dig(reply.output, 'ExecutionStatus').includes('AVAILABLE') ? undefined : true;
  };
  await retryUntil(look, { tries: 8, signal: control.signal });
}

function fateOf({ Action, Replacement, PolicyAction }: JsonObject): string | undefined {
  if (Action === 'Remove') return PolicyAction === 'Retain' ? undefined : 'is deleted';
  if (Replacement === 'True') return 'is replaced';
  return Replacement === 'Conditional' ? 'may be replaced' : undefined;
}

/** Says what one change of a change set deletes or replaces, if anything. */
export function destructionIn(change: JsonObject): string | undefined {
  const fate = fateOf(change);
  return fate && `${change.LogicalResourceId} (${change.ResourceType}) ${fate}`;
}

async function destroyedBy(changeSet: Json, staging: Staging): Promise<Staged> {
  const staged: Staged = { destroys: [] };
  for (const change of dig(changeSet, 'Changes', 'ResourceChange').filter(isObject)) {
    const { LogicalResourceId, ChangeSetId } = change;
    const destruction = destructionIn(change);
    if (destruction) staged.destroys.push(destruction);
    if (destruction || !ChangeSetId) continue;
    const nested = await describeWhenReady(staging, { ChangeSetName: ChangeSetId });
    const inner = nested.ok
      ? await destroyedBy(nested.output, staging)
      : { destroys: [], unknown: nested.failure.message };
    staged.destroys.push(...inner.destroys.map((text) => `in ${LogicalResourceId}, ${text}`));
    staged.unknown ??= inner.unknown;
  }
  return staged;
}
