import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { packagePath } from '../../src/base/files.ts';
import { link, readChain } from '../../src/runs/chain.ts';
import { world } from './world.ts';

// Each folder of test/fixtures/journals-1 holds a plan, and what release 0.1.0 (commit 445171f) stored when it applied
// that plan on the emulator: its `checkpoints` folder, or the objects of its `bucket`. The release was given a made-up
// user, host, password and IAM ids. Only the boot id in the killed run's lock was edited afterwards.

const KEY = Buffer.alloc(32, 1);
const PASSPHRASE = 'open sesame';
const LOG = /journal\.jsonl$|\/runs\//;
const WITH_GENERATED_ID = ['Vpc', 'Subnet', 'Role', 'Policy'];

/** The values that the journals hold only sealed, by the parameter that was given each. */
export const SECRETS = { '/first': 'made-up-random-password', '/spelled': 'made-up-password' };

/** A user who has the untouched files of a released run, and an account as it was before that run. */
export async function released(name) {
  const folder = packagePath('test', 'fixtures', 'journals-1', name);
  const { 'plan.json': plan, ...files } = Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [path.replaceAll(sep, '/'), readFileSync(join(folder, path), 'utf8')]),
  );
  const log = Object.keys(files).find((path) => LOG.test(path));
  const part = log.startsWith('bucket/') ? JSON.parse(files[log]) : undefined;
  const journal = part?.text ?? files[log];
  const { records } = readChain(Buffer.from(journal));

  const w = await world();
  const Bucket = `state-${w.account}`;
  if (part) {
    await w.aws('s3 create-bucket', { Bucket });
    Object.assign(w.env, { CLANKER_STATE: `s3://${Bucket}/ci`, CLANKER_STATE_PASSPHRASE: PASSPHRASE });
  } else writeFileSync(join(w.home, 'key'), KEY);
  async function store(path, text) {
    if (part) return w.aws('s3 put-object', { Bucket, Key: path.replace('bucket/', ''), Body: text });
    const file = join(w.home, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    // A lock that was just written would pass for that of a living holder on another machine.
    utimesSync(file, 0, 0);
  }
  for (const [path, text] of Object.entries(files)) await store(path, text);
  await w.aws('ssm put-parameter', { Name: '/older/mode', Type: 'String', Value: 'old' });
  await w.aws('logs create-log-group', { logGroupName: 'older' });
  await w.aws('logs put-retention-policy', { logGroupName: 'older', retentionInDays: 7 });

  /** Makes the run's changes in this account, and has the journal name this account, its endpoint and its ids. */
  async function moveHere() {
    const moved = await remake(w, records);
    let [text, head] = ['', ''];
    for (const { hash: _, ...record } of moved) {
      const linked = link(head, record);
      [text, head] = [text + linked.line, linked.head];
    }
    await store(log, part ? JSON.stringify({ ...part, text }) : text);
    if (!part) return;
    await w.aws('s3 delete-object', { Bucket, Key: indexOf(records[0]) });
    await store(indexOf(moved[0]), files[`bucket/${indexOf(records[0])}`]);
  }
  return { w, plan: JSON.parse(plan), records, moveHere };
}

/** Sends again each change that did not fail, without the product. Gives the records as they would be here. */
async function remake(w, records) {
  const { account, endpoint } = records[0].target;
  const renamed = new Map([
    [endpoint, w.proxy.url],
    [account, w.account],
  ]);
  const here = (value) =>
    JSON.parse([...renamed].reduce((text, [from, to]) => text.replaceAll(from, to), JSON.stringify(value)));
  for (const { type, effect, slot, title, request, evidence } of records) {
    const outcome = records.findLast((record) => record.slot === slot);
    if (type !== 'intent' || effect === 'read' || outcome.type === 'failed') continue;
    const params = here(request);
    if (params.Value === '[secret]') params.Value = SECRETS[params.Name];
    if (evidence.marker) {
      const Tags = [{ Key: 'clanker:step', Value: evidence.marker }];
      params.TagSpecifications = [{ ResourceType: title.replace('ec2 create-', ''), Tags }];
    }
    const reply = await w.aws(title.replace('s3api', 's3'), params);
    const noun = WITH_GENERATED_ID.find((name) => outcome.output?.[name]);
    if (noun) renamed.set(outcome.output[noun][`${noun}Id`], reply[noun][`${noun}Id`]);
    const table = outcome.output?.TableDescription;
    if (table)
      renamed.set(String(table.CreationDateTime), String(Date.parse(reply.TableDescription.CreationDateTime) / 1000));
  }
  // A resource that is much younger than its step is taken for someone else's, so the run is dated now.
  const shift = Date.now() - Date.parse(records.at(-1).at);
  return here(records).map((record) => ({ ...record, at: new Date(Date.parse(record.at) + shift).toISOString() }));
}

/** The name of the empty object by which the release finds a plan's run in a bucket. It depends on the target. */
function indexOf({ id, planKey, target }) {
  const scope = JSON.stringify([planKey, target], Object.keys(target).sort());
  return `ci/plans/${createHash('sha256').update(scope).digest('hex').slice(0, 16)}/${id}`;
}
