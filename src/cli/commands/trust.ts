import { listSettings, trust } from '../../base/config/trust.ts';
import { EXIT } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import type { Action } from '../../front/context.ts';
import { printJson } from '../render/host.ts';

export const trustProject: Action = async ({ config, host, flags }) => {
  const { untrusted } = config();
  if (untrusted) trust(untrusted);
  if (flags.json) printJson({ trusted: untrusted?.settings.map(({ key }) => key) ?? [] });
  say(
    host,
    'info',
    untrusted
      ? `Trusted ${untrusted.file}, until it changes:\n${listSettings(untrusted)}`
      : 'Nothing here is waiting to be trusted.',
  );
  return EXIT.done;
};
