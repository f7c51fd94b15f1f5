import type { ChangeRecord } from '../../../../resources/change.ts';
import type { Defined } from '../../../../resources/ownership.ts';
import type { Resource } from '../../../../resources/resource.ts';
import { bindResource } from '../bind-resource.ts';
import { type Account, Client } from '../client.ts';
import type { ResourceType } from '../definition.ts';
import { removes } from '../repeatable.ts';
import { resourceTypeOf } from '../resource-types.ts';
import { dataTargets } from './data.ts';
import { deriveRead } from './derive-read.ts';
import { removedBy } from './removals.ts';
import { stackTargets } from './stacks.ts';

// What a diff can tell of the commands that no definition covers. Rollbacks and drift do not rely on any of it.

/** A type, and the request by which to look a resource of it up. */
export interface Inferred {
  type: ResourceType;
  request: ChangeRecord['request'];
  id?: string;
  /** What tells it from others of its type, where neither the type's keys nor an id do. */
  key?: string;
  /** Takes the place of what the type gives. */
  overrides?: Partial<Resource>;
}

export function inferTargets(change: ChangeRecord, account: Account): Defined[] | undefined {
  const { catalog } = account;
  const inferred =
    stackTargets(change) ??
    dataTargets(change) ??
    (resourceTypeOf(change.title, catalog)
      ? undefined
      : ((removes(change) ? removedBy(change, catalog) : undefined) ?? (catalog && deriveRead(change, catalog))));
  return inferred?.flatMap(({ type, request, id, key = id, overrides }) => {
    if (type.form === 'entries') return [];
    const lookUp = { ...change, title: type.title, request, after: id ? { id, settings: {} } : undefined };
    const bound = bindResource(type, lookUp, new Client(account, type.service, change.region));
    // A request that gives only an id lacks the type's keys, so by those all such resources would be one.
    const keys = key === undefined ? bound.keys : [`${bound.keys[0]} ${key}`, ...bound.keys];
    return { change: { ...lookUp, title: change.title }, resource: { ...bound, keys, isInferred: true, ...overrides } };
  });
}
