import { resource, setting } from '../definition.ts';

export const WAF = [
  resource('wafv2', 'createWebACL', {
    keys: ['Scope'],
    match: ['Name'],
    find: (aws, { Scope }) => aws.list('listWebACLs', { Scope }, 'WebACLs'),
    async details(aws, { Name, Id }, { Scope }) {
      const [reply] = await aws.list('getWebACL', { Name, Scope, Id });
      return { ...reply?.WebACL, LockToken: reply?.LockToken };
    },
    id: 'Id',
    remove: (aws, { Id, LockToken }, { request: { Name, Scope } }) => [
      aws.step('deleteWebACL', { Name, Scope, Id, LockToken }),
    ],
  }),
  resource('wafv2', 'createIPSet', {
    keys: ['Scope'],
    match: ['Name'],
    find: (aws, { Scope }) => aws.list('listIPSets', { Scope }, 'IPSets'),
    async details(aws, { Name, Id }, { Scope }) {
      const [reply] = await aws.list('getIPSet', { Name, Scope, Id });
      return { ...reply?.IPSet, LockToken: reply?.LockToken };
    },
    id: 'Id',
    remove: (aws, { Id, LockToken }, { request: { Name, Scope } }) => [
      aws.step('deleteIPSet', { Name, Scope, Id, LockToken }),
    ],
  }),
  resource('wafv2', 'createRuleGroup', {
    keys: ['Scope'],
    match: ['Name'],
    find: (aws, { Scope }) => aws.list('listRuleGroups', { Scope }, 'RuleGroups'),
    async details(aws, { Name, Id }, { Scope }) {
      const [reply] = await aws.list('getRuleGroup', { Name, Scope, Id });
      return { ...reply?.RuleGroup, LockToken: reply?.LockToken };
    },
    id: 'Id',
    remove: (aws, { Id, LockToken }, { request: { Name, Scope } }) => [
      aws.step('deleteRuleGroup', { Name, Scope, Id, LockToken }),
    ],
  }),
  setting('wafv2', 'associateWebACL', {
    noun: 'association',
    isLink: true,
    keys: ['ResourceArn'],
    find: (aws, { ResourceArn }) => aws.list('getWebACLForResource', { ResourceArn }, 'WebACL'),
    view: ({ ARN }) => ({ WebACLArn: ARN }),
    restore: 'all',
    remove: (aws, _, { request: { ResourceArn } }) => [aws.step('disassociateWebACL', { ResourceArn })],
  }),
];
