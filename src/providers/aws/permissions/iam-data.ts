import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import * as z from 'zod';
import { packagePath } from '../../../base/files.ts';
import { own } from '../../../base/json.ts';
import { memo, once } from '../../../base/memo.ts';

// AWS's Service Authorization Reference, as scripts/iam-actions.js writes it.

const Service = z.object({
  arns: z.record(z.string(), z.string()),
  actions: z.array(z.tuple([z.string(), z.array(z.string()), z.array(z.string())])),
});

export interface IamAction {
  /** With its prefix: `sqs:CreateQueue`. */
  id: string;
  /** The types of resource that every call is authorised against. */
  required: string[];
  optional: string[];
}

export interface IamService {
  /** By type of resource, its ARN with variables such as `${QueueName}`. */
  arns: Record<string, string>;
  /** By name, in lower case. */
  actions: Map<string, IamAction>;
}

const services = once(() => {
  const text = gunzipSync(readFileSync(packagePath('dist', 'iam-actions.json.gz'))).toString();
  return z.record(z.string(), z.unknown()).parse(JSON.parse(text));
});

export const iamService = memo((prefix): IamService | undefined => {
  const service = Service.optional().parse(own(services(), prefix));
  if (!service) return undefined;
  const actions = service.actions.map(([name, required, optional]): [string, IamAction] => [
    name.toLowerCase(),
    { id: `${prefix}:${name}`, required, optional },
  ]);
  return { arns: service.arns, actions: new Map(actions) };
});

export const iamAction = (prefix: string, name: string): IamAction | undefined =>
  iamService(prefix)?.actions.get(name.toLowerCase());
