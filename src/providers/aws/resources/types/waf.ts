import { ClankerError } from '../../../../base/errors.ts';
import { dig, isObject } from '../../../../base/json.ts';
import { UnknownStateError } from '../../../../resources/unknown.ts';
import type { Shape } from '../../cli/shapes.ts';
import { decodeBlobs } from '../../run/blobs.ts';
import { asJson, type Client, placeholder, titleOf } from '../client.ts';
import { type Definition, resource, setting, update } from '../definition.ts';
import { withoutEmpty } from '../merging.ts';
import type { Input } from '../sdk.ts';

type Kind = 'WebACL' | 'RuleGroup' | 'IPSet';
type Locked = Pick<Input<'wafv2', 'updateIPSet'>, 'Name' | 'Scope' | 'Id' | 'LockToken'>;

/** An update gives every setting, and the token of the last read. */
function lockedUpdate(kind: Kind, noun: string): Definition<'wafv2', Locked, object, { LockToken?: string }, object> {
  const title = titleOf('wafv2', `update${kind}`);
  const inputOf = (aws: Client<'wafv2'>): Shape | undefined => aws.account.catalog?.command(title)?.api?.input;
  return {
    parent: { noun, key: 'Id' },
    keys: ['Name', 'Scope'],
    async find(aws, { Name, Scope, Id }) {
      const [reply] = await aws.list(`get${kind}`, { Name, Scope, Id });
      const [found] = dig(reply && asJson(reply), kind);
      try {
        // A reply gives the texts that rules look for in base64, and a step gives them raw.
        const settings = found && decodeBlobs(found, inputOf(aws), title);
        return isObject(settings) ? [{ ...settings, LockToken: reply?.LockToken }] : [];
      } catch (error) {
        throw error instanceof ClankerError ? new UnknownStateError('one of its rules looks for binary data') : error;
      }
    },
    // WAF gives an empty description, and refuses one.
    view: (found) => ('Description' in found && found.Description === '' ? Object({ Description: null }) : {}),
    resetsOthers: true,
    toRequest: (_, { now }) => ({ LockToken: now?.LockToken }),
    restore: (aws, { request: { Name, Scope, Id }, target }) => [
      { ...aws.step(`get${kind}`, { Name, Scope, Id }), isRead: true, produces: { LOCK: '$.LockToken' } },
      aws.stepByTitle(title, {
        ...withoutEmpty(asJson(target), inputOf(aws)),
        ...asJson({ Name, Scope, Id, LockToken: placeholder('LOCK') }),
      }),
    ],
  };
}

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
  update('wafv2', 'updateWebACL', lockedUpdate('WebACL', 'web-acl')),
  update('wafv2', 'updateRuleGroup', lockedUpdate('RuleGroup', 'rule-group')),
  update('wafv2', 'updateIPSet', lockedUpdate('IPSet', 'ip-set')),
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
