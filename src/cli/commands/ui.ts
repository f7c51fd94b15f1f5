import { execa } from 'execa';
import type { Action } from '../../app/context.ts';
import { openStore } from '../../app/state.ts';
import { EXIT, rejected } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { system } from '../../base/system/index.ts';
import { startBoard } from '../../ui/server.ts';
import { print, printJson } from '../render/host.ts';

const HIGHEST_PORT = 65_535;

export const ui: Action = async (context) => {
  const { flags, host } = context;
  const { port = '0' } = flags;
  if (!/^\d+$/.test(port) || Number(port) > HIGHEST_PORT)
    throw rejected('usage/port', `--port takes a number up to ${HIGHEST_PORT}, not "${port}"`);
  const store = await openStore(context);
  const board = await startBoard(store, context, Number(port));
  const stopped = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, resolve);
  });
  if (flags.json) printJson({ url: board.url });
  else print(board.url);
  say(host, 'info', `The board shows the runs in ${store.backend.location}. Press Ctrl-C to stop it.`);
  if (flags.open && system.browser) {
    const [program, ...args] = system.browser;
    const opener = execa(program, [...args, board.singleUseUrl()], { stdio: 'ignore', detached: true, reject: false });
    opener.unref();
    void opener.then(({ failed }) => failed && say(host, 'warning', 'no browser opened; open the address yourself'));
  }
  await stopped;
  await board.close();
  return EXIT.done;
};
