import * as z from 'zod';
import type { Finding } from '../../../base/events.ts';
import type { JsonObject } from '../../../base/json.ts';
import { note, type Read, warning } from '../../cloud.ts';
import { compose } from '../command/compose.ts';
import { ANY, textsOf } from './api-call.ts';
import type { StepCall } from './plan-needs.ts';
import { groupBy } from './policy-document.ts';
import { type Quota, type Use, useOf, vcpuQuotaOf } from './quota-use.ts';

const Limit = z.object({ Quota: z.object({ Value: z.number() }) });
const Listed = z.array(z.object({ PublicIpv4Pool: z.string().optional(), ServiceManaged: z.string().optional() }));
const Instance = z.object({
  InstanceId: z.string().optional(),
  InstanceType: z.string(),
  InstanceLifecycle: z.string().optional(),
});
const Instances = z.object({ Reservations: z.array(z.object({ Instances: z.array(Instance) })) });
const Types = z.object({
  InstanceTypes: z.array(z.object({ InstanceType: z.string(), VCpuInfo: z.object({ DefaultVCpus: z.number() }) })),
});

/** Reads one region. Undefined if the read fails, or its reply is not as it should be. */
type Ask = <T>(title: string, request: JsonObject, schema: z.ZodType<T>) => Promise<T | undefined>;

/** `ended` are the instances that earlier steps stop or terminate. */
type StepUse = Use & { step: number; region: string; ended: string[] };

async function limitOf({ service, code }: Quota, ask: Ask): Promise<{ value: number; isDefault: boolean } | undefined> {
  const request = { ServiceCode: service, QuotaCode: code };
  const applied = await ask('service-quotas get-service-quota', request, Limit);
  const found = applied ?? (await ask('service-quotas get-aws-default-service-quota', request, Limit));
  return found && { value: found.Quota.Value, isDefault: !applied };
}

/** How much of a quota is taken, and how much each use adds. */
async function amountsOf(
  quota: Quota,
  uses: StepUse[],
  ask: Ask,
): Promise<{ used: number; added: number[] } | undefined> {
  if (quota.listedBy) {
    const [operation, member] = quota.listedBy;
    const reply = await ask(`ec2 ${operation}`, {}, z.object({ [member]: Listed }));
    const counted = reply?.[member]?.filter(
      ({ PublicIpv4Pool = 'amazon', ServiceManaged }) => PublicIpv4Pool === 'amazon' && !ServiceManaged,
    );
    return counted && { used: counted.length, added: uses.map(({ amount }) => amount) };
  }
  const Filters = [{ Name: 'instance-state-name', Values: ['pending', 'running'] }];
  const running = (await ask('ec2 describe-instances', { Filters }, Instances))?.Reservations.flatMap(
    (one) => one.Instances,
  ).filter(({ InstanceType, InstanceLifecycle }) => !InstanceLifecycle && vcpuQuotaOf(InstanceType) === quota);
  if (!running) return undefined;
  const InstanceTypes = [
    ...new Set([...running.map((one) => one.InstanceType), ...uses.flatMap((use) => use.instanceType ?? [])]),
  ];
  const types = (await ask('ec2 describe-instance-types', { InstanceTypes }, Types))?.InstanceTypes;
  const vcpusOf = (type = ''): number =>
    types?.find((one) => one.InstanceType === type)?.VCpuInfo.DefaultVCpus ?? Number.NaN;
  const used = running.reduce((sum, { InstanceType }) => sum + vcpusOf(InstanceType), 0);
  const freedBefore = (index: number): number =>
    running
      .filter(({ InstanceId = '' }) => uses[index]?.ended.includes(InstanceId))
      .reduce((sum, { InstanceType }) => sum + vcpusOf(InstanceType), 0);
  const added = uses.map(
    ({ amount, instanceType }, i) => amount * vcpusOf(instanceType) - freedBefore(i) + freedBefore(i - 1),
  );
  return [used, ...added].some(Number.isNaN) ? undefined : { used, added };
}

/** A finding for the first step that would exceed a quota; `unknown` if that cannot be told. */
async function checkQuota(uses: [StepUse, ...StepUse[]], ask: Ask): Promise<Finding | 'unknown' | undefined> {
  const [{ quota, region }] = uses;
  const [limit, amounts] = await Promise.all([limitOf(quota, ask), amountsOf(quota, uses, ask)]);
  if (!limit || !amounts) return 'unknown';
  let total = amounts.used;
  for (const [index, added] of amounts.added.entries()) {
    total += added;
    if (added <= 0 || total <= limit.value) continue;
    const bound = limit.isDefault
      ? `the default quota is ${limit.value} (the account's own could not be read)`
      : `the quota is ${limit.value}`;
    const message = `this would make ${total} ${quota.name} in ${region}, with the ${amounts.used} there now, and ${bound}`;
    const hint = `free some, or ask for more: aws service-quotas request-service-quota-increase --service-code ${quota.service} --quota-code ${quota.code} --desired-value N`;
    return { step: uses[index]?.step ?? null, ...warning('advice/quota', message, hint) };
  }
  return undefined;
}

/** Reads only the quotas that the steps add to. */
export async function checkQuotas(steps: StepCall[], read: Read): Promise<Finding[]> {
  const calls = steps.map(({ call }) => call);
  const unknown: string[] = [];
  const ended: string[] = [];
  const uses = steps.flatMap(({ number, call, step, isDone }, index): StepUse[] => {
    if (/^ec2 (terminate|stop)-instances$/.test(call.title)) ended.push(...textsOf(call, 'InstanceIds'));
    const use = isDone ? undefined : useOf(call, calls.slice(0, index));
    if (use === undefined || (use !== 'unknown' && use.amount < 0 && step.forEach)) return [];
    const { region } = call.place;
    if (use === 'unknown' || step.forEach || region.includes(ANY)) unknown.push(`what step ${number} adds`);
    return use === 'unknown' || region.includes(ANY) ? [] : [{ ...use, step: number, region, ended: [...ended] }];
  });
  const askIn =
    (region: string): Ask =>
    async (title, request, schema) => {
      const reply = await read(compose(title, request, region));
      return reply.ok ? schema.safeParse(reply.output).data : undefined;
    };
  const groups = groupBy(uses, ({ quota, region }) => `${quota.code} ${region}`).filter((some) =>
    some.some(({ amount }) => amount > 0),
  );
  const results = await Promise.all(groups.map((some) => checkQuota(some, askIn(some[0].region))));
  unknown.push(...groups.flatMap(([{ quota }], index) => (results[index] === 'unknown' ? quota.name : [])));
  const findings = results.filter((result) => typeof result === 'object');
  if (unknown.length === 0) return findings;
  const message = `quotas were not checked for ${[...new Set(unknown)].join(', ')}, which could not be determined`;
  return [...findings, { step: null, ...note('advice/quota-unchecked', message) }];
}
