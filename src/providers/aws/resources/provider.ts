import { randomUUID } from 'node:crypto';
import { memo } from '../../../base/memo.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import { createEngine } from '../../../resources/engine.ts';
import type { Resource, ResourceSource } from '../../../resources/resource.ts';
import type { ResourceProvider } from '../../resource-provider.ts';
import { memberOf } from '../cli/shapes.ts';
import { tokenMemberOf } from '../run/stamp.ts';
import { nameKeysOf, serviceIn } from './address.ts';
import { bindEntries } from './bind-entries.ts';
import { bindResource } from './bind-resource.ts';
import { type Account, Client } from './client.ts';
import { inferTargets } from './infer/index.ts';
import { missingIn } from './missing.ts';
import { RecentChanges } from './recent.ts';
import { containersOf, referencesIn } from './references.ts';
import { remedy } from './remedies.ts';
import { isRepeatable } from './repeatable.ts';
import { resourceTypeOf } from './resource-types.ts';
import { risksOf } from './risks.ts';

export function resourceProviderFor(account: Account, deployId: string): ResourceProvider {
  const types = memo((title) => resourceTypeOf(title, account.catalog));
  const resourceOf = (change: ChangeRecord): Resource | undefined => {
    const type = types(change.title);
    if (!type) return undefined;
    const aws = new Client(account, type.service, change.region);
    return type.form === 'entries' ? bindEntries(type, change, aws) : bindResource(type, change, aws);
  };
  const source: ResourceSource = {
    resourceOf,
    inferTargets: (change) => inferTargets(change, account),
    missingIn: (change, isSkipped) => missingIn(change, account, isSkipped),
    serviceOf: ({ title }) => serviceIn(title),
    referencesIn(change) {
      const type = types(change.title);
      return referencesIn(
        change,
        type?.form === 'resource' && !type.definition.isLink
          ? nameKeysOf(type).filter((key) => /name|identifier|bucket|family/i.test(key))
          : [],
      );
    },
    containersOf: (change) => containersOf(change, account.catalog),
    isRepeatable: ({ title, request }) => isRepeatable(title, Object.keys(request)),
    tokenFor: (change) => tokenFor(change, account),
  };
  const engine = createEngine(source, deployId);
  const recent = new RecentChanges();
  return {
    ...engine,
    learn(change) {
      engine.learn(change);
      const resource = resourceOf(change);
      recent.learn(
        change,
        resource && !resource.isSetting && engine.originOf(change) === 'created' ? resource : undefined,
      );
    },
    remedy: (change, failure, step) =>
      remedy(
        { change, resource: resourceOf(change), recent, ec2: new Client(account, 'ec2', change.region) },
        failure,
        step,
      ),
    risks: (change, isNamed, was) => risksOf({ change, resource: resourceOf(change) }, engine.owned, isNamed, was),
  };
}

function tokenFor({ title, request, effect }: ChangeRecord, { catalog }: Account): string | undefined {
  const spec = catalog?.command(title);
  const member = tokenMemberOf(spec);
  if (member === undefined || effect === 'destroy') return undefined;
  const given = request[member];
  if (typeof given === 'string') return given;
  return (memberOf(spec?.api?.input, member)?.max ?? 36) < 36 ? randomUUID().replaceAll('-', '') : randomUUID();
}
