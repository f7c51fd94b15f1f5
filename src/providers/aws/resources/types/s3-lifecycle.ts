import type { LifecycleRule } from '@aws-sdk/client-s3';
import { count } from '../../../../base/text.ts';
import { isSame } from '../../../../resources/settings.ts';
import { catchUnknown } from '../../../../resources/unknown.ts';
import { asJson, type Client } from '../client.ts';

const prefixOf = ({ Prefix, Filter }: LifecycleRule): string => Prefix ?? Filter?.Prefix ?? Filter?.And?.Prefix ?? '';

const scopeOf = ({ Prefix, Filter }: LifecycleRule): object => ({ Prefix, ...Filter });

/** After how many days a rule deletes current objects, and older versions. A date counts as now. */
function daysOf({ Status, Expiration, NoncurrentVersionExpiration }: LifecycleRule): [number, number] {
  if (Status !== 'Enabled') return [Infinity, Infinity];
  return [
    Expiration?.Date ? 0 : (Expiration?.Days ?? Infinity),
    NoncurrentVersionExpiration?.NoncurrentDays ?? Infinity,
  ];
}

/** The objects that new lifecycle rules would delete sooner than the current ones do. */
export async function expiredBy(
  aws: Client<'s3api'>,
  Bucket: string | undefined,
  current: LifecycleRule[],
  written: LifecycleRule[],
): Promise<string[]> {
  const losses: string[] = [];
  for (const rule of written) {
    const alike = current.filter((other) => isSame(asJson(scopeOf(other)), asJson(scopeOf(rule)))).map(daysOf);
    const at = daysOf(rule).findIndex((days, i) => days < Math.min(...alike.map((other) => other[i] ?? Infinity)));
    if (at < 0) continue;
    const Prefix = prefixOf(rule);
    const hasObjects = await catchUnknown(
      async () =>
        (await aws.list('listObjectVersions', { Bucket, Prefix: Prefix || undefined, MaxKeys: 1 }, 'Versions')).length >
        0,
      () => true,
    );
    const when =
      rule.Expiration?.Date && at === 0
        ? `from ${rule.Expiration.Date}`
        : `after ${count(daysOf(rule)[at] ?? 0, 'day')}`;
    if (hasObjects)
      losses.push(`${at === 0 ? 'objects' : 'older versions'} in s3://${Bucket}/${Prefix} expire ${when}`);
  }
  return losses;
}
