export const isDone = (account) => account['function checkout'].variables.LOG_LEVEL === 'debug';

export function takeOut(account) {
  delete account['function checkout'].variables.LOG_LEVEL;
}
