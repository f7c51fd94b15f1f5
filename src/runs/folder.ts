import { randomBytes } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fdatasyncSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf, notReady } from '../base/errors.ts';
import { createFile, homePath, listFolder, readIfThere } from '../base/files.ts';
import { breakLock, holderOf, type Lock, tryLock, withLock } from '../base/lock.ts';
import { system } from '../base/system/index.ts';
import { type Backend, type JournalWriter, type KeySource, lostHold } from './backend.ts';
import { type Chain, readChain } from './chain.ts';

const HEADER_BYTES = 8192;
// Room set aside so that the outcome of a change in flight can be written even if the disk fills meanwhile.
const RESERVE_BYTES = 256 * 1024;

const homeKey: KeySource = (create) => {
  const file = homePath('key');
  if (create && !readIfThere(file)) createFile(file, randomBytes(32));
  return readIfThere(file);
};

/** Runs in a folder, each in a folder of its own. */
export function inFolder(location?: string): Backend {
  const root = location === undefined ? homePath('checkpoints') : resolve(location);
  const fileOf = (id: string): string => join(root, id, 'journal.jsonl');
  return {
    location: root,
    folder: root,
    ids: async () => listFolder(root).filter((id) => existsSync(fileOf(id))),
    revisions: async (only) =>
      (only === undefined ? listFolder(root) : [only]).flatMap((id) => {
        const file = existsSync(fileOf(id)) ? statSync(fileOf(id), { throwIfNoEntry: false }) : undefined;
        return file ? { id, revision: `${file.size} ${file.mtimeMs}`, writtenAt: file.mtimeMs } : [];
      }),
    firstLine: async (id) => firstLine(fileOf(id)),
    read: async (id) => readFileSync(fileOf(id)),
    async create(id, _, line) {
      createFile(fileOf(id), line);
      for (const folder of [join(root, id), root]) flushFolder(folder);
    },
    async hold(id) {
      const attempt = await tryLock(join(root, id));
      if ('holder' in attempt) return attempt;
      const chain = readChain(readFileSync(fileOf(id)));
      return { chain, writer: writerFor(fileOf(id), chain, attempt.lock) };
    },
    holder: async (id) => holderOf(join(root, id)),
    unlock: async (id) => breakLock(join(root, id)),
    exclusively: (work) => withLock(join(root, '.opening'), 30_000, work),
    keys: async () => homeKey,
  };
}

function writerFor(file: string, chain: Chain, lock: Lock): JournalWriter {
  const fd = openSync(file, 'r+');
  const reserve = join(dirname(file), 'reserve');
  let { bytes, terminated } = chain;
  let [isReserved, isTrimmed] = [false, false];
  let syncing: NodeJS.Immediate | undefined;
  let syncFailure: unknown;
  const sync = (): void => {
    clearImmediate(syncing);
    syncing = undefined;
    if (syncFailure) throw syncFailure;
    fdatasyncSync(fd);
  };
  // An outcome is mostly followed at once by the next intent, and one sync then serves both.
  const syncSoon = (): void => {
    syncing ??= setImmediate(() => {
      try {
        sync();
      } catch (error) {
        // No further change is sent.
        syncFailure = error;
      }
    });
  };
  const put = (line: string, kind: Parameters<JournalWriter['write']>[1]): void => {
    // Drops a torn line, and ends a whole one that lacks only its line feed.
    if (!isTrimmed) ftruncateSync(fd, bytes);
    isTrimmed = false;
    const data = Buffer.from(terminated ? line : `\n${line}`);
    for (let at = 0; at < data.length; ) at += writeSync(fd, data, at, data.length - at, bytes + at);
    if (kind === 'intent') sync();
    else if (kind === 'outcome') syncSoon();
    bytes += data.length;
    [terminated, isTrimmed] = [true, true];
  };
  const write: JournalWriter['write'] = (line, kind) => {
    try {
      if (kind === 'intent' && !isReserved) writeFileSync(reserve, Buffer.alloc(RESERVE_BYTES, 1), { mode: 0o600 });
      isReserved ||= kind === 'intent';
      put(line, kind);
    } catch (error) {
      if (kind === 'intent' || !isReserved) throw error;
      rmSync(reserve, { force: true });
      isReserved = false;
      put(line, kind);
    }
  };
  return {
    write(line, kind) {
      if (!lock.isHeld()) throw lostHold();
      try {
        write(line, kind);
      } catch (error) {
        ftruncateSync(fd, bytes);
        const what = kind === 'intent' ? 'so the step was not sent' : 'so the next apply will work out what happened';
        throw notReady(
          'runs/write',
          `cannot write ${file}, ${what}: ${messageOf(error)}`,
          'make room on the disk, then continue',
        );
      }
    },
    flush: async () => undefined,
    watch: lock.watch,
    async close() {
      if (syncing) await nextTurn();
      closeSync(fd);
      rmSync(reserve, { force: true });
      lock.release();
    },
  };
}

function firstLine(file: string): string {
  const fd = openSync(file, 'r');
  const buffer = Buffer.alloc(HEADER_BYTES);
  const start = buffer.subarray(0, readSync(fd, buffer));
  closeSync(fd);
  return (start.includes('\n') ? start : readFileSync(file)).toString().split('\n', 1)[0] ?? '';
}

/** A new file survives a power cut only once its folder is flushed too. */
function flushFolder(folder: string): void {
  if (!system.canFlushFolders) return;
  const fd = openSync(folder, 'r');
  fsyncSync(fd);
  closeSync(fd);
}
