/** Remembers a function's result for each key. */
export function memo<V>(compute: (key: string) => V): (key: string) => V {
  const known = new Map<string, { value: V }>();
  return (key) => {
    const entry = known.get(key) ?? { value: compute(key) };
    known.set(key, entry);
    return entry.value;
  };
}

export function once<V>(compute: () => V): () => V {
  const remembered = memo(compute);
  return () => remembered('');
}
