/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

export const groupsOf = <T>(items: Iterable<T>, keyOf: (item: T) => unknown): [T, ...T[]][] => [
  ...groupBy(items, keyOf).values(),
];
