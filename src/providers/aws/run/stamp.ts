import { asList, isObject, type Json, type JsonObject } from '../../../base/json.ts';
import type { Evidence } from '../../../runs/entries.ts';
import type { CommandSpec } from '../cli/catalog.ts';
import { kebab, memberNames, memberOf } from '../cli/shapes.ts';
import { type Bound, type Parsed, param } from '../command/parse.ts';
import { MARKER_TAG } from '../resources/description.ts';
import { withOption } from './conventions.ts';

export function tokenMemberOf(spec: CommandSpec | undefined): string | undefined {
  const input = spec?.api?.input;
  return memberNames(input).find(
    (name) => memberOf(input, name)?.idempotencyToken || /^(Client|Idempotency)Token$/i.test(name),
  );
}

/** Adds to a command what lets it be recognised later: its token, and its marker among the plan's own tags. */
export function stamp(command: Bound, parsed: Parsed, evidence: Evidence, marked: string | undefined): Bound {
  const { token, marker, instead } = evidence;
  const member = tokenMemberOf(parsed.spec);
  const added: JsonObject = {
    ...(token && member && param(parsed, kebab(member)) === undefined && { [member]: token }),
    ...(marker && marked && tagged(parsed, marked, marker)),
    ...instead,
  };
  return Object.entries(added).reduce((stamped, [name, value]) => {
    const flag = parsed.spec?.flags.find((candidate) => candidate.member === name)?.name ?? kebab(name);
    return withOption(stamped, flag, [typeof value === 'string' ? value : JSON.stringify(value)]);
  }, command);
}

function tagged(parsed: Parsed, type: string, marker: string): JsonObject {
  if (type === 'tags') return { Tags: [...asList(param(parsed, 'tags')), { TagKey: MARKER_TAG, TagValue: marker }] };
  const given = asList(param(parsed, 'tag-specifications'));
  const isOwn = (entry: Json): entry is JsonObject => isObject(entry) && entry.ResourceType === type;
  const Tags = [...given.filter(isOwn).flatMap((entry) => asList(entry.Tags)), { Key: MARKER_TAG, Value: marker }];
  return { TagSpecifications: [...given.filter((entry) => !isOwn(entry)), { ResourceType: type, Tags }] };
}
