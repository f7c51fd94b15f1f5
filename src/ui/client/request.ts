import { useCallback, useEffect, useState } from 'preact/hooks';
import type { Failure } from '../api.ts';

const TOKEN = new URLSearchParams(location.search).get('token') ?? '';
const RETRY_MS = 3000;

/** Throws an error whose message is for the person. */
export async function request<T>(path: string, body?: object): Promise<T> {
  const response = await fetch(`/api/${path}`, {
    headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  }).catch(() => {
    throw new Error('The board does not answer. If "clanker ui" was stopped, start it again.');
  });
  if (response.ok) return response.json();
  if (!response.headers.get('content-type')?.includes('json')) throw new Error(await response.text());
  const { error }: Failure = await response.json();
  const text = [error.message, error.hint].filter(Boolean).join('; ');
  throw new Error(`${text.charAt(0).toUpperCase()}${text.slice(1)}.`);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export interface Loaded<T> {
  /** The last that arrived. It stays while a later request fails. */
  data?: T;
  error?: string;
  reload(): void;
}

/** Loads a path, and again after the pause that `pauseAfter` gives. A new `version` loads it at once. */
export function useLoaded<T>(path: string, pauseAfter?: (data: T) => number | undefined, version = ''): Loaded<T> {
  const [state, setState] = useState<{ data?: T; error?: string }>({});
  const [reloads, setReloads] = useState(0);
  useEffect(() => {
    let isCurrent = true;
    let timer: number | undefined;
    const load = async (): Promise<void> => {
      let pause: number | undefined = RETRY_MS;
      try {
        const data = await request<T>(path);
        if (isCurrent) setState({ data });
        pause = pauseAfter?.(data);
      } catch (error) {
        if (isCurrent) setState(({ data }) => ({ data, error: messageOf(error) }));
      }
      // A hidden tab still looks now and then, so that its title can show a decision.
      if (isCurrent && pause !== undefined) timer = window.setTimeout(load, document.hidden ? pause * 10 : pause);
    };
    void load();
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [path, reloads, version]);
  const reload = useCallback(() => setReloads((n) => n + 1), []);
  useEffect(() => {
    const onVisible = (): void => {
      if (!document.hidden && pauseAfter) reload();
    };
    document.addEventListener('visibilitychange', onVisible);
    return () => document.removeEventListener('visibilitychange', onVisible);
  }, []);
  return { ...state, reload };
}
