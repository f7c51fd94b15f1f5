import { isObject, type JsonObject, mapStrings, own } from '../../../base/json.ts';
import { replacePlaceholders } from '../../../plan/placeholders.ts';
import type { Step } from '../../../plan/schema.ts';
import type { Catalog } from '../cli/catalog.ts';
import { globalValue, parseStep } from '../command/parse.ts';
import { partitionOf } from '../place.ts';
import { requestOf } from '../run/request.ts';
import { prefixOf } from './actions.ts';
import { ANY, type ApiCall, type Place } from './api-call.ts';
import { commonPattern, producedBy } from './produced.ts';

export const placeOf = (account = ANY, region = ANY): Place => ({
  partition: region === ANY ? ANY : partitionOf(region),
  region,
  account,
});

export function callOf(title: string, request: JsonObject, place: Place, catalog: Catalog): ApiCall {
  const [service = ''] = title.split(' ');
  const spec = catalog.command(title);
  return {
    title,
    service,
    prefix: prefixOf(service),
    operation: spec?.api?.name ?? '',
    spec,
    request,
    positionals: [],
    place,
  };
}

/** Turns steps into calls, in order, and keeps what can be told of the values that each produces. */
export class CallReader {
  readonly #produced = new Map<string, { number: number; pattern: string }>();

  constructor(
    readonly catalog: Catalog,
    readonly place: Place,
  ) {}

  /** The iterations of a loop share a `number`, and each adds an item to the names that it produces. */
  read(step: Pick<Step, 'args' | 'stdin' | 'produces'>, number = 0): ApiCall {
    const parsed = parseStep(step, this.catalog);
    const bind = (text: string): string => replacePlaceholders(text, (reference) => this.#patternOf(reference));
    const region = globalValue(parsed, 'region');
    const place = region === undefined ? this.place : placeOf(this.place.account, bind(region));
    const request = mapStrings(
      requestOf(parsed, new Set(), (text) => text, 'all'),
      bind,
    );
    const call = {
      ...callOf(parsed.title, isObject(request) ? request : {}, place, this.catalog),
      positionals: parsed.positionals.map(bind),
    };
    const isReshaped = globalValue(parsed, 'query') !== undefined;
    for (const [name, path] of Object.entries(step.produces ?? {})) {
      const pattern = isReshaped ? ANY : producedBy(call, path);
      const earlier = this.#produced.get(name);
      const isSameLoop = number > 0 && earlier?.number === number;
      this.#produced.set(name, { number, pattern: isSameLoop ? commonPattern(earlier.pattern, pattern) : pattern });
    }
    return call;
  }

  #patternOf(reference: string): string {
    const [name = '', key] = reference.split('.');
    const isMember = key !== undefined && !/^(\d+|<\w+>)$/.test(key);
    const builtIn = own({ REGION: this.place.region, ACCOUNT_ID: this.place.account }, name);
    return isMember ? ANY : (this.#produced.get(name)?.pattern ?? builtIn ?? ANY);
  }
}
