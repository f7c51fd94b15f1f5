import { asList } from '../../../base/json.ts';
import { count } from '../../../base/text.ts';
import { type BilledStep, lengthOf, member, numberOf, setting, textSetting } from './billed-step.ts';
import { byTime, byUse, type Charge, type Charges, unpriced } from './charge.ts';
import * as products from './products.ts';

function stream(step: BilledStep): Charge[] {
  const shards = setting(step, 'shard-count');
  const mode = textSetting(step, 'stream-mode-details', 'StreamMode');
  return [
    mode === 'ON_DEMAND' || (mode === undefined && shards === undefined)
      ? byTime('on-demand Kinesis stream', 1, [products.stream('OnDemand-StreamHour'), 1])
      : byTime('Kinesis shard', numberOf(shards), [products.stream('Storage-ShardHour'), 1]),
    byUse('Kinesis records'),
  ];
}

function metricAlarm(step: BilledStep): Charge[] {
  const queries = asList(setting(step, 'metrics'));
  const stats = queries.map((query) => member(query, 'MetricStat')).filter((stat) => stat !== undefined);
  if (queries.length > 0 && stats.length === 0) return [unpriced('alarm', 'its query decides how many metrics it has')];
  const periods = [setting(step, 'period'), ...stats.map((stat) => member(stat, 'Period'))];
  const isFast = periods.some((period) => numberOf(period) < 60);
  // The two bounds of an anomaly band are billed as metrics too.
  const metrics = Math.max(1, stats.length) + (setting(step, 'threshold-metric-id') === undefined ? 0 : 2);
  const resource = `${isFast ? 'high-resolution ' : ''}alarm${metrics > 1 ? ` on ${metrics} metrics` : ''}`;
  const product = products.alarm(isFast ? 'CW:HighResAlarmMonitorUsage' : 'CW:AlarmMonitorUsage');
  return [byTime(resource, 1, [product, periods.some((period) => typeof period === 'string') ? Number.NaN : metrics])];
}

function webAcl(step: BilledStep): Charge[] {
  const isGlobal = textSetting(step, 'scope') === 'CLOUDFRONT';
  const rules = setting(step, 'rules') === null ? Number.NaN : lengthOf(step, setting(step, 'rules'));
  return [
    byTime(
      Number.isNaN(rules) ? 'web ACL' : `web ACL with ${count(rules, 'rule')}`,
      1,
      [products.firewall('WebACLV2', isGlobal), 1],
      [products.firewall('RuleV2', isGlobal), rules],
    ),
    byUse('WAF requests and paid rule groups'),
  ];
}

export const SERVICES: Charges = {
  'kinesis create-stream': stream,
  'kms create-key': () => [byTime('KMS key', 1, [products.KMS_KEY, 1]), byUse('KMS requests')],
  'secretsmanager create-secret': (step) => [
    byTime('secret', 1 + asList(setting(step, 'add-replica-regions')).length, [products.SECRET, 1]),
  ],
  'route53 create-hosted-zone': () => [byTime('hosted zone', 1, [products.HOSTED_ZONE, 1]), byUse('DNS queries')],
  'cloudwatch put-metric-alarm': metricAlarm,
  'cloudwatch put-composite-alarm': () => [
    byTime('composite alarm', 1, [products.alarm('CW:CompositeAlarmMonitorUsage'), 1]),
  ],
  'wafv2 create-web-acl': webAcl,
};
