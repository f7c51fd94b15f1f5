import { once } from '../memo.ts';
import type { Calls, System } from './system.ts';
import { runTool, unix } from './unix.ts';

export function macos(calls: Calls): System {
  return {
    ...unix(calls),
    browser: ['/usr/bin/open'],
    // A Mac takes its host name from the network that it is on.
    machine: once(() => {
      const hardware = runTool(calls, 'ioreg', '-rd1', '-c', 'IOPlatformExpertDevice') ?? '';
      const id = /"IOPlatformUUID" = "(.+)"/.exec(hardware)?.[1];
      return id ? { id, isLasting: true } : undefined;
    }),
  };
}
