import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { RunList, RunRow } from '../api.ts';
import { Alert, nameOf, Progress, runLink, Status, useTitle, When } from './parts.tsx';
import { useLoaded } from './request.ts';

const PAGE = 50;
const MOST_WAITING = 5;

// Kept for when the person comes back from a run.
let lastQuery = '';

export function ListPage(): JSX.Element {
  const [query, setQuery] = useState(lastQuery);
  lastQuery = query;
  const [limit, setLimit] = useState(PAGE);
  const search = useRef<HTMLInputElement>(null);
  const { data, error } = useLoaded<RunList>(
    `runs?${new URLSearchParams({ q: query, limit: String(limit) })}`,
    (list) => (list.unread > 0 ? list.pollMs / 2 : list.pollMs * 2),
  );
  const waiting = data?.waiting ?? [];
  useTitle(waiting.length > 0 ? `(${waiting.length}) Runs` : 'Runs');
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== '/' || event.target === search.current) return;
      event.preventDefault();
      search.current?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  const plans = data?.plans ?? [];
  return (
    <>
      <div class="heading">
        <h1>Runs</h1>
        <input
          ref={search}
          type="search"
          aria-label="Search the runs"
          placeholder="Search (press /)"
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
      </div>
      <Alert text={error} />
      {waiting.length > 0 && <Waiting runs={waiting} />}
      <Plans heading="Apps" plans={plans.filter(([newest]) => newest?.app)} />
      <Plans heading="Plans" plans={plans.filter(([newest]) => !newest?.app)} />
      {data && <Footer list={data} isSearching={query !== ''} onMore={() => setLimit(limit + PAGE * 2)} />}
    </>
  );
}

function Footer({ list, isSearching, onMore }: { list: RunList; isSearching: boolean; onMore(): void }): JSX.Element {
  const isEmpty = list.plans.length + list.unread === 0;
  return (
    <footer>
      {isEmpty && isSearching && <p>No run matches.</p>}
      {isEmpty && !isSearching && (
        <p>
          There are no runs yet. Start one with <code>clanker apply plan.json</code>, and it appears here.
        </p>
      )}
      {list.more > 0 && (
        <button type="button" onClick={onMore}>
          Show more ({list.more} left)
        </button>
      )}
      <p class="dim">
        {list.unread > 0 && `Still reading ${list.unread} older runs. `}
        State: {list.location}
      </p>
    </footer>
  );
}

function Waiting({ runs }: { runs: RunRow[] }): JSX.Element {
  const [isAll, setAll] = useState(false);
  return (
    <section class="panel warn">
      <h2>Waiting for a decision</h2>
      <ul class="waiting">
        {runs.slice(0, isAll ? undefined : MOST_WAITING).map((run) => (
          <li key={run.id}>
            <a href={runLink(run.id)}>{run.app ?? run.title}</a>
            <div>{run.waitsFor}</div>
            <div class="dim">
              {run.target} · {run.by} · <When at={run.updated} />
            </div>
          </li>
        ))}
      </ul>
      {!isAll && runs.length > MOST_WAITING && (
        <button type="button" onClick={() => setAll(true)}>
          Show all {runs.length}
        </button>
      )}
    </section>
  );
}

const Plans = ({ heading, plans }: { heading: string; plans: RunRow[][] }): JSX.Element | null =>
  plans.length === 0 ? null : (
    <section>
      <h2>{heading}</h2>
      <ul class="runs">
        {plans.map(([newest, ...earlier]) => newest && <Plan key={newest.root} run={newest} earlier={earlier} />)}
      </ul>
    </section>
  );

const Plan = ({ run, earlier }: { run: RunRow; earlier: RunRow[] }): JSX.Element => (
  <li>
    <div class="what">
      <a href={runLink(run.id)}>{nameOf(run, earlier)}</a>
      <div class="dim">{[run.id, run.target, run.values, run.by].filter(Boolean).join(' · ')}</div>
      {earlier.length > 0 && (
        <details>
          <summary>
            {run.app ? 'Release' : 'Version'} {run.version}, and {earlier.length} before it
          </summary>
          <Versions runs={[run, ...earlier]} />
        </details>
      )}
    </div>
    <Status status={run.status} />
    <Progress run={run} />
    <When at={run.updated} />
  </li>
);

export const Versions = ({ runs, current }: { runs: RunRow[]; current?: string }): JSX.Element => (
  <ul class="versions">
    {runs.map((run) => (
      <li key={run.id}>
        <a href={runLink(run.id)} aria-current={run.id === current ? 'page' : undefined}>
          {run.app ? 'Release' : 'Version'} {run.version}
        </a>
        <Status
          status={
            run.status === 'done' && runs.some(({ version, status }) => version > run.version && status === 'done')
              ? 'replaced'
              : run.status
          }
        />
        <span class="dim">
          {run.by} · <When at={run.updated} />
        </span>
      </li>
    ))}
  </ul>
);
