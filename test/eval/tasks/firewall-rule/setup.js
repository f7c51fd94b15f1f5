import { tagList } from '../../account/create.js';

const Scope = 'REGIONAL';
const visibility = (MetricName) => ({ SampledRequestsEnabled: true, CloudWatchMetricsEnabled: true, MetricName });
const block = (Name, Priority, Statement) => ({
  Name,
  Priority,
  Statement,
  Action: { Block: {} },
  VisibilityConfig: visibility(Name),
});

export async function setUp(aws) {
  for (const [Name, address] of [
    ['scrapers-allowed', '192.0.2.0/24'],
    ['scrapers', '198.51.100.0/24'],
    ['scrapers-staging', '203.0.113.0/24'],
  ])
    await aws('wafv2 create-ip-set', { Name, Scope, IPAddressVersion: 'IPV4', Addresses: [address] });
  for (const [Name, env] of [
    ['storefront-staging', 'staging'],
    ['storefront', 'production'],
  ])
    await aws('wafv2 create-web-acl', {
      Name,
      Scope,
      Description: 'In front of the shop',
      DefaultAction: { Allow: {} },
      VisibilityConfig: visibility(Name),
      Tags: tagList({ env }),
      Rules: [
        block('rate-limit', 0, { RateBasedStatement: { Limit: 2000, AggregateKeyType: 'IP' } }),
        block('not-served', 1, { GeoMatchStatement: { CountryCodes: ['AQ'] } }),
      ],
    });
}
