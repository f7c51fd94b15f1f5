import { type JsonObject, mapValues, own } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Resource, Snapshot, UndoStep } from '../../../resources/resource.ts';
import { catchUnknown } from '../../../resources/unknown.ts';
import type { Catalog } from '../cli/catalog.ts';
import { verbOf } from '../command/effects.ts';
import { bindEntries } from '../resources/bind-entries.ts';
import { bindResource } from '../resources/bind-resource.ts';
import { type Account, Client } from '../resources/client.ts';
import { dependantsOf } from '../resources/dependants.ts';
import { inferTargets } from '../resources/infer/index.ts';
import { RecentChanges } from '../resources/recent.ts';
import { resourceTypeOf } from '../resources/resource-types.ts';
import { ANY, type ApiCall } from './api-call.ts';
import { arnOf } from './arns.ts';
import { CallReader } from './calls.ts';
import { sampleReply } from './sample-reply.ts';

// No table lists what clanker reads around a change, or what undoes one. The resource definitions are run against
// sample replies, and what they ask for is recorded. So a new type is covered as soon as it is defined.

const OPPOSITES: Record<string, string> = { enable: 'disable', disable: 'enable', start: 'stop', stop: 'start' };
const REMOVES = /^(delete|terminate|release|detach|deregister|remove|schedule|purge|rb|rm)\b/;

/** A definition gives up, as it would in a run, where a name is not known. */
const attempt = <T>(work: () => Promise<T> | undefined): Promise<T | undefined> =>
  catchUnknown(
    async () => work(),
    () => undefined,
  );

/** Runs the definition of one command, and records its reads. */
export class LookUps {
  readonly reads: ApiCall[] = [];
  readonly #account: Account;
  readonly #change: ChangeRecord;
  readonly #resource: Resource | undefined;
  /** While set, reads find nothing. */
  #isEmpty = false;

  constructor(
    readonly call: ApiCall,
    catalog: Catalog,
  ) {
    const { title, request, place } = call;
    const reader = new CallReader(catalog, place);
    const read: Account['read'] = async (args) => {
      const sent = reader.read({ args });
      this.reads.push(sent);
      return { ok: true, output: this.#isEmpty ? {} : sampleReply(sent, call) };
    };
    this.#account = { catalog, read, id: place.account, region: place.region };
    const effect = REMOVES.test(verbOf(title.replace(/^\S+ /, ''))) ? 'destroy' : 'change';
    this.#change = {
      step: 0,
      slot: 0,
      title,
      subject: '',
      effect,
      request,
      evidence: { again: true, prior: { VersionId: ANY } },
      at: '',
    };
    const type = resourceTypeOf(title, catalog);
    const aws = type && new Client(this.#account, type.service);
    if (type && aws)
      this.#resource =
        type.form === 'entries' ? bindEntries(type, this.#change, aws) : bindResource(type, this.#change, aws);
  }

  /** Before and after the change, after a lost reply, for a merge, and for what an overwrite or a removal loses. */
  async ofApply(): Promise<void> {
    const inferred = inferTargets(this.#change, this.#account)?.map(({ resource }) => resource) ?? [];
    for (const resource of [...(this.#resource ? [this.#resource] : []), ...inferred]) {
      const found = await this.#find(resource);
      await attempt(() => resource.findLatest?.());
      await attempt(() => resource.readDisplaced?.());
      await attempt(() => resource.losses?.(found, resource.wanted));
      if (found && resource.action === 'delete') await attempt(() => resource.data?.(found));
    }
    if (this.#change.effect !== 'destroy') return;
    const ec2 = new Client(this.#account, 'ec2');
    await dependantsOf({ change: this.#change, resource: this.#resource, recent: new RecentChanges(), ec2 });
  }

  /** If a lost reply held a secret that cannot be read again, what it made is removed and made anew. */
  async ofDiscard(): Promise<UndoStep[]> {
    const resource = this.#resource;
    const found = resource?.hasOneTimeSecret ? await this.#find(resource) : undefined;
    return (found && (await attempt(() => resource?.remove?.(found)))?.steps) ?? [];
  }

  /** What a step's `expect` reads. */
  async ofExpectation(): Promise<void> {
    const resource = this.#resource;
    const found = resource && (await this.#find(resource));
    if (found) await attempt(() => resource.parts?.(found));
  }

  /** The steps that may undo the change. Undefined if no definition covers it. */
  async ofRollback(followers: ApiCall[]): Promise<UndoStep[] | undefined> {
    const resource = this.#resource;
    if (!resource) return undefined;
    const found = await this.#find(resource);
    if (resource.parents.length > 0) await attempt(() => resource.parentExists?.());
    const restoring = await this.#restoring(resource, found);
    if (!found) return restoring;
    await attempt(() => resource.parts?.(found));
    await attempt(() => resource.data?.(found));
    const options = {
      backupName: resource.backup && ANY,
      followers: followers.map(({ title, request }) => ({ ...this.#change, title, request })),
    };
    const beneath = await attempt(() => resource.undoBeneathLater?.(found));
    // A part that no step made stops a rollback, and one that a step made has a removal of its own.
    this.#isEmpty = resource.parts !== undefined && resource.data === undefined;
    const bare = await attempt(() => resource.remove?.(found, options));
    this.#isEmpty = false;
    const removal = bare ?? (await attempt(() => resource.remove?.(found, options)));
    return [...restoring, ...(beneath?.steps ?? []), ...(removal?.steps ?? [])];
  }

  async #find(resource: Resource): Promise<Snapshot | undefined> {
    const { definition } = resourceTypeOf(this.call.title, this.#account.catalog) ?? {};
    const isByArn = definition && 'id' in definition && /arn$/i.test(definition.id ?? '');
    const id = resource.ids[0] ?? (isByArn ? arnOf(this.call) : undefined) ?? ANY;
    const byName = await attempt(() => resource.find());
    const byId = await attempt(() => resource.findById?.(id));
    const found = byName?.[0] ?? byId?.[0] ?? resource.assume?.(id);
    return found && ((await attempt(() => resource.withDetails(found))) ?? found);
  }

  /** A setting may have had another value before, or none. */
  async #restoring(resource: Resource, found: Snapshot | undefined): Promise<UndoStep[]> {
    const { restore, wanted, isEntries } = resource;
    if (!restore) return [];
    // Only the settings that the step is about. A sample of the others would name roles and keys that are not there.
    const watched = (resource.resetsOthers ? [] : (resource.scope ?? [])).map((name) => [
      name,
      found?.settings[name] ?? ANY,
    ]);
    const values = isEntries
      ? mapValues(wanted, (entry) => entry ?? {})
      : { ...Object.fromEntries(watched), ...wanted };
    const now: Snapshot = { id: '', description: {}, ...found, settings: values };
    const targets: JsonObject[] = isEntries ? [values, {}] : [values];
    const undos = await Promise.all(targets.map((target) => attempt(() => restore(target, Object.keys(values), now))));
    return [...undos.flatMap((undo) => undo?.steps ?? []), ...(isEntries ? this.#opposite() : [])];
  }

  /** A state such as "stopped" is put back by the opposite command. */
  #opposite(): UndoStep[] {
    const { title, request, service } = this.call;
    const [verb = '', ...noun] = title.slice(service.length + 1).split('-');
    const opposite = own(OPPOSITES, verb);
    const aws = new Client(this.#account, 'ec2');
    return opposite ? [aws.stepByTitle(`${service} ${[opposite, ...noun].join('-')}`, request)] : [];
  }
}
