const FUNCTION = 'function invoices-v2';

export const isDone = (account) => !('LEGACY_TAX_URL' in account[FUNCTION].variables);

export function takeOut(account, before) {
  account[FUNCTION].variables.LEGACY_TAX_URL = before[FUNCTION].variables.LEGACY_TAX_URL;
}
