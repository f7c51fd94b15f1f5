import { own } from '../../../base/json.ts';
import { ANY, type ApiCall, isArn, regionalArn, textsOf } from './api-call.ts';

// The reference gives both generations of load balancer one list of actions, and a type for each kind of balancer.

/** By the API's noun, the word in an ARN. The most specific is first. */
const WORDS = {
  rule: 'listener-rule',
  listener: 'listener',
  loadbalancer: 'loadbalancer',
  targetgroup: 'targetgroup',
  truststore: 'truststore',
};
const KINDS = { application: 'app', network: 'net', gateway: 'gwy' };

const arn = ({ place }: ApiCall, resource: string): string => regionalArn(place, 'elasticloadbalancing', resource);

const givenArns = (call: ApiCall, noun: string, word: string): string[] =>
  textsOf(call, `${noun}Arn`, `${noun}Arns`).map((text) => (isArn(text) ? text : arn(call, `${word}/${ANY}`)));

export function balancerArnOf(call: ApiCall, noun: string): string | undefined {
  const word = own(WORDS, noun);
  if (word === undefined) return undefined;
  const [given, another] = givenArns(call, noun, word);
  if (given !== undefined && another === undefined) return given;
  // A listener's ARN goes on from its balancer's, and a rule's from its listener's.
  const [parent] = word.startsWith('listener') ? textsOf(call, 'ListenerArn', 'LoadBalancerArn').filter(isArn) : [];
  if (parent) return `${parent.replace(/:(loadbalancer|listener)\//, `:${word}/`).replace(/\/\*$/, '')}/${ANY}`;
  const [name] = call.operation.toLowerCase() === `create${noun}` ? textsOf(call, 'Name') : [];
  if (name === undefined) return arn(call, `${word}/${ANY}`);
  const kind = noun === 'loadbalancer' ? [own(KINDS, textsOf(call, 'Type')[0] ?? 'application') ?? ANY] : [];
  return arn(call, [word, ...kind, name, ANY].join('/'));
}

export function balancerResources(call: ApiCall): string[] {
  const tagged = textsOf(call, 'ResourceArns', 'ResourceArn').map((text) => (isArn(text) ? text : arn(call, ANY)));
  const named = Object.entries(WORDS).map(([noun, word]) => givenArns(call, noun, word));
  const found = [tagged, ...named].find((arns) => arns.length > 0);
  const noun = Object.keys(WORDS).find((one) => call.operation.toLowerCase().includes(one));
  return found ?? [balancerArnOf(call, noun ?? '') ?? arn(call, ANY)];
}
