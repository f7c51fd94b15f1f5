import type { LogGroup } from '@aws-sdk/client-cloudwatch-logs';
import { count } from '../../../../base/text.ts';
import { type Client, known, optional } from '../client.ts';
import { resource, setting } from '../definition.ts';

const LOG_GROUP = { noun: 'log-group', key: 'logGroupName' } as const;

/** The list is sorted by name, so the group itself comes before any other with its prefix. */
const logGroups = async (aws: Client<'logs'>, { logGroupName }: { logGroupName?: string }): Promise<LogGroup[]> =>
  (await aws.list('describeLogGroups', { logGroupNamePrefix: known(logGroupName), limit: 1 }, 'logGroups')).filter(
    (group) => group.logGroupName === logGroupName,
  );

export const MONITORING = [
  resource('logs', 'createLogGroup', {
    keys: ['logGroupName'],
    find: logGroups,
    details: async (aws, { arn }) => ({
      tags: (await optional(aws.list('listTagsForResource', { resourceArn: arn?.replace(/:\*$/, '') }, 'tags')))[0],
    }),
    watch: ['retentionInDays'],
    parts: async (aws, { logGroupName }) =>
      [
        ...(await aws.list('describeMetricFilters', { logGroupName }, 'metricFilters')),
        ...(await aws.list('describeSubscriptionFilters', { logGroupName }, 'subscriptionFilters')),
      ].map(({ filterName }) => filterName),
    data: async (_, { storedBytes }) => (storedBytes ? `${count(storedBytes, 'byte')} of logs` : undefined),
    remove: (aws, _, { request: { logGroupName } }) => [aws.step('deleteLogGroup', { logGroupName })],
  }),
  setting('logs', 'putRetentionPolicy', {
    parent: { ...LOG_GROUP, find: (aws, logGroupName) => logGroups(aws, { logGroupName }) },
    deletedBy: 'deleteRetentionPolicy',
    parentSetting: 'retentionInDays',
    find: async (aws, request) => (await logGroups(aws, request)).filter(({ retentionInDays }) => retentionInDays),
    loses: (_, { now, after: { retentionInDays: days = Infinity }, request }) => [
      days < (now?.retentionInDays ?? Infinity) &&
        `events in ${request.logGroupName} older than ${count(days, 'day')} expire`,
    ],
    restore: 'all',
    remove: (aws, _, { request: { logGroupName } }) => [aws.step('deleteRetentionPolicy', { logGroupName })],
  }),
  resource('logs', 'createLogStream', {
    parent: LOG_GROUP,
    goesWithParent: true,
    isData: true,
    match: ['logStreamName'],
    find: (aws, { logGroupName, logStreamName }) =>
      aws.list('describeLogStreams', { logGroupName, logStreamNamePrefix: logStreamName }, 'logStreams'),
    remove: (aws, _, { request: { logGroupName, logStreamName } }) => [
      aws.step('deleteLogStream', { logGroupName, logStreamName }),
    ],
  }),
  setting('logs', 'putMetricFilter', {
    parent: LOG_GROUP,
    match: ['filterName'],
    find: (aws, { logGroupName }) => aws.list('describeMetricFilters', { logGroupName }, 'metricFilters'),
    restore: 'all',
    remove: (aws, _, { request: { logGroupName, filterName } }) => [
      aws.step('deleteMetricFilter', { logGroupName, filterName }),
    ],
  }),
  setting('logs', 'putSubscriptionFilter', {
    parent: LOG_GROUP,
    match: ['filterName'],
    find: (aws, { logGroupName }) => aws.list('describeSubscriptionFilters', { logGroupName }, 'subscriptionFilters'),
    restore: 'all',
    remove: (aws, _, { request: { logGroupName, filterName } }) => [
      aws.step('deleteSubscriptionFilter', { logGroupName, filterName }),
    ],
  }),
  setting('logs', 'putResourcePolicy', {
    match: ['policyName'],
    async find(aws, { policyName }) {
      // A policy that is given by a log group's ARN has no name, and is not in this list.
      known(policyName);
      return aws.list('describeResourcePolicies', {}, 'resourcePolicies');
    },
    restore: 'all',
    remove: (aws, _, { request: { policyName } }) => [
      aws.step('deleteResourcePolicy', { policyName: known(policyName) }),
    ],
  }),
  resource('cloudwatch', 'putMetricAlarm', {
    onExisting: 'overwrites',
    keys: ['AlarmName'],
    find: (aws, { AlarmName }) =>
      aws.list('describeAlarms', { AlarmNames: [known(AlarmName)], AlarmTypes: ['MetricAlarm'] }, 'MetricAlarms'),
    restore: 'all',
    remove: (aws, _, { request: { AlarmName } }) => [aws.step('deleteAlarms', { AlarmNames: [known(AlarmName)] })],
  }),
  resource('cloudwatch', 'putCompositeAlarm', {
    onExisting: 'overwrites',
    keys: ['AlarmName'],
    find: (aws, { AlarmName }) =>
      aws.list('describeAlarms', { AlarmNames: [known(AlarmName)], AlarmTypes: ['CompositeAlarm'] }, 'CompositeAlarms'),
    restore: 'all',
    remove: (aws, _, { request: { AlarmName } }) => [aws.step('deleteAlarms', { AlarmNames: [known(AlarmName)] })],
  }),
  resource('cloudwatch', 'putDashboard', {
    onExisting: 'overwrites',
    keys: ['DashboardName'],
    find: (aws, { DashboardName }) => aws.list('getDashboard', { DashboardName }),
    restore: 'all',
    remove: (aws, _, { request: { DashboardName } }) => [
      aws.step('deleteDashboards', { DashboardNames: [known(DashboardName)] }),
    ],
  }),
  resource('cloudtrail', 'createTrail', {
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('getTrail', { Name }, 'Trail'),
    remove: (aws, _, { request: { Name } }) => [aws.step('deleteTrail', { Name })],
  }),
];
