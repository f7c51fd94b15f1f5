import { parsePath } from '../../../plan/path.ts';
import { ANY, type ApiCall, textsOf } from './api-call.ts';
import { arnOf } from './arns.ts';
import { unknownEc2Id } from './ec2-arns.ts';

/** What is known of a member of a call's reply. `path` has the names of the members that lead to it. */
export function patternAt(call: ApiCall, path: string[]): string {
  const [member = '', holder] = path.toReversed();
  // Deeper down, a reply describes other resources than its own.
  const isOwn = path.length <= 2;
  const noun = /^(\w*?)arns?$/i.exec(member)?.[1];
  if (noun) return arnOf(call, noun) ?? ANY;
  if (noun === '') return (holder && arnOf(call, holder)) ?? (isOwn ? arnOf(call) : undefined) ?? ANY;
  if (member === 'QueueUrl') return `https://sqs/${textsOf(call, 'QueueName')[0] ?? ANY}`;
  const [given, another] = isOwn ? textsOf(call, member) : [];
  if (given !== undefined && another === undefined) return given;
  return (call.prefix === 'ec2' ? unknownEc2Id(member) : undefined) ?? ANY;
}

/** What is known of the value that a step produces. A role's ARN, for one, follows from its name. */
export const producedBy = (call: ApiCall, path: string): string =>
  patternAt(
    call,
    (parsePath(path) ?? []).flatMap((segment) => (segment.kind === 'field' ? segment.name : [])),
  );

/** A pattern that matches all that either does. */
export function commonPattern(one: string, other: string): string {
  if (one === other) return one;
  let same = 0;
  while (one[same] === other[same]) same++;
  return one.slice(0, same).replace(/\*?$/, ANY);
}
