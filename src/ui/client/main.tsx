import { type JSX, render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ListPage } from './list-page.tsx';
import { RunPage } from './run-page.tsx';

function Board(): JSX.Element {
  const [hash, setHash] = useState(location.hash);
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    addEventListener('hashchange', () => {
      setHash(location.hash);
      // The link that had the focus is gone, so the keyboard starts again at the top.
      main.current?.focus({ preventScroll: true });
      scrollTo(0, 0);
    });
  }, []);
  const id = /^#\/runs\/([\w-]+)$/.exec(hash)?.[1];
  return (
    <>
      <header>
        <a class="brand" href="#/">
          clanker
        </a>
        <span class="dim">This board applies nothing.</span>
      </header>
      <main ref={main} tabIndex={-1}>
        {id ? <RunPage key={id} id={id} /> : <ListPage />}
      </main>
    </>
  );
}

render(<Board />, document.body);
