import { readFileSync } from 'node:fs';
import { notReady, rejected } from '../../../base/errors.ts';
import { dig, type Json, tryJson } from '../../../base/json.ts';
import { retryUntil } from '../../../base/retry.ts';
import { withPrivateFile } from '../../../base/temporary.ts';
import type { Bucket } from '../../../runs/shared/bucket.ts';
import type { Reply } from '../../cloud.ts';
import type { Exit, Invocation } from '../../spawn.ts';
import type { Catalog } from '../cli/catalog.ts';
import { failureOf } from './failures.ts';

type Run = (argv: Invocation['argv']) => Promise<Exit>;

const LOST_RACE = /^(PreconditionFailed|412)$/;

/** A prefix in S3, reached through the user's CLI. These calls keep the journal and are no part of any plan. */
export function bucketAt(location: string, catalog: Catalog | undefined, run: Run): Bucket {
  const [, name, path = ''] = /^s3:\/\/([a-z0-9][a-z0-9.-]+)(?:\/(.*?))?\/*$/.exec(location) ?? [];
  if (name === undefined) throw rejected('usage/state', `the state is a folder or s3://BUCKET/PREFIX, not ${location}`);
  if (catalog && !catalog.command('s3api put-object')?.flags.some((flag) => flag.name === 'if-match'))
    throw notReady(
      'state/cli',
      'shared state needs conditional writes, which this AWS CLI is too old for',
      'upgrade it to a release from 2025 or later',
    );
  const prefix = path === '' ? '' : `${path}/`;
  const object = (key: string): string[] => [`--bucket=${name}`, `--key=${prefix}${key}`];

  const call = async (...argv: Invocation['argv']): Promise<Reply> => {
    const once = async (): Promise<Reply> => {
      const exit = await run(argv);
      return exit.code === 0
        ? { ok: true, output: tryJson(exit.stdout) ?? {} }
        : { ok: false, failure: failureOf(exit, undefined) };
    };
    const steady = async (): Promise<Reply | undefined> => {
      const reply = await once();
      return reply.ok ||
        !(['transient', 'timeout'].includes(reply.failure.kind) || reply.failure.code === 'ConditionalRequestConflict')
        ? reply
        : undefined;
    };
    return (await retryUntil(steady, { tries: 5 })) ?? once();
  };
  const field = (reply: Reply, ...keys: string[]): Json[] => {
    if (reply.ok) return dig(reply.output, ...keys);
    throw notReady(
      'state/unreachable',
      `cannot use the state in ${location}: ${reply.failure.message}`,
      reply.failure.hint,
    );
  };

  const get: Bucket['get'] = (key) =>
    withPrivateFile('', async (file) => {
      const reply = await call('s3api', 'get-object', ...object(key), file);
      if (!reply.ok && reply.failure.code === 'NoSuchKey') return undefined;
      return { version: String(field(reply, 'ETag')[0]), text: readFileSync(file, 'utf8') };
    });
  return {
    get,
    put: (key, text, version) =>
      withPrivateFile(text, async (file) => {
        const reply = await call(
          's3api',
          'put-object',
          ...object(key),
          '--body',
          file,
          version === undefined ? '--if-none-match=*' : `--if-match=${version}`,
        );
        if (reply.ok || !LOST_RACE.test(reply.failure.code)) return String(field(reply, 'ETag')[0]);
        // The race may have been with our own first try, whose reply was lost.
        const now = await get(key);
        return now?.text === text ? now.version : undefined;
      }),
    list: async (start) =>
      field(await call('s3api', 'list-objects-v2', `--bucket=${name}`, `--prefix=${prefix}${start}`), 'Contents').map(
        (item) => {
          const [key = '', version = '', time = ''] = ['Key', 'ETag', 'LastModified'].flatMap((member) =>
            String(dig(item, member)[0] ?? ''),
          );
          return { key: key.slice(prefix.length), version, writtenAt: Date.parse(time) || 0 };
        },
      ),
    async makeKey(keyId) {
      const reply = await call('kms', 'generate-data-key', `--key-id=${keyId}`, '--key-spec=AES_256');
      return { plain: String(field(reply, 'Plaintext')[0]), wrapped: String(field(reply, 'CiphertextBlob')[0]) };
    },
    openKey: async (wrapped) =>
      String(
        field(
          await call('kms', 'decrypt', '--ciphertext-blob', {
            scheme: 'fileb://',
            content: Buffer.from(wrapped, 'base64'),
          }),
          'Plaintext',
        )[0],
      ),
  };
}
