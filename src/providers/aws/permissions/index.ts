import type { Permissions } from '../../permissions.ts';
import type { Reader } from '../reader.ts';

// Every command imports this file, so the work is loaded only when it is asked for.
export const permissionsWith = ({ catalog }: Reader): Permissions => ({
  policyFor: async (steps, options) => (await import('./plan-policy.ts')).policyFor(steps, options, catalog),
  checkAccess: async (steps, account) =>
    account.target.sandbox ? [] : (await import('./access.ts')).checkAccess(steps, account, catalog),
});
