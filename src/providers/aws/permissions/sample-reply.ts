import { isObject, type Json, type JsonObject, own } from '../../../base/json.ts';
import { itemOf, memberNames, memberOf, type Shape } from '../cli/shapes.ts';
import { fact, flatten } from '../resources/facts.ts';
import { ANY, type ApiCall } from './api-call.ts';
import { arnOf } from './arns.ts';

const DEEPEST = 5;

/** A switch or a number that no request gives is left out, apart from these, which removals depend on. */
const OTHERWISE: JsonObject = { IsDefault: true, Version: ANY };

/** Members that a resource has only if its create gave another. */
const ONLY_WITH: Record<string, string> = {
  DBClusterIdentifier: 'DBClusterIdentifier',
  ReplicationStatus: 'AddReplicaRegions',
};

/**
 * A reply that a read might give once `subject` has run. It has the values of the two requests, one item in each list,
 * and `ANY` for all else. So a definition that is given it goes on to its further reads, and to its removal.
 */
export function sampleReply(read: ApiCall, subject: ApiCall): Json {
  const given = (name: string): Json | undefined => fact(read.request, name) ?? fact(subject.request, name);
  const textOf = (name: string): string => {
    const noun = /^(\w*?)arns?$/i.exec(name)?.[1];
    if (noun !== undefined) return (noun === '' ? arnOf(subject) : (arnOf(subject, noun) ?? arnOf(read, noun))) ?? ANY;
    return name === 'QueueUrl' ? `https://sqs/${given('QueueName') ?? ANY}` : ANY;
  };
  const sample = (shape: Shape | undefined, name: string, within: string[]): Json | undefined => {
    if (!shape || within.length > DEEPEST || within.includes(shape.shape) || /^Next|Marker$/i.test(name))
      return undefined;
    if (Object.hasOwn(ONLY_WITH, name) && given(ONLY_WITH[name] ?? '') === undefined) return undefined;
    const value = given(name);
    if (shape.type === 'string') return typeof value === 'string' ? value : textOf(name);
    if (shape.type === 'list') {
      const item = sample(itemOf(shape), name, within);
      return item === undefined ? [] : [item];
    }
    if (shape.type === 'map') return {};
    if (shape.type !== 'structure') return (typeof value === 'object' ? undefined : value) ?? own(OTHERWISE, name);
    // EC2 takes a switch, and describes it in a structure.
    if (typeof value === 'boolean' && memberOf(shape, 'Value')) return { Value: value };
    const members = memberNames(shape).flatMap((member): [string, Json][] => {
      const inner = sample(memberOf(shape, member), member, [...within, shape.shape]);
      return inner === undefined ? [] : [[member, inner]];
    });
    // A request may wrap what a description does not, as a distribution's with tags does.
    const wrapped = value ?? fact(flatten(subject.request, 1), name);
    const asked: JsonObject = isObject(wrapped) ? wrapped : {};
    return { ...Object.fromEntries(members), ...asked };
  };
  return sample(read.spec?.api?.output, '', []) ?? {};
}
