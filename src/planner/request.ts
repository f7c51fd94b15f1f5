import { credentialsIn } from '../base/credentials.ts';
import { say } from '../base/events.ts';
import type { PlanOptions } from './options.ts';

/** A key pasted into a request would otherwise reach the model, and the plan file. */
export function withoutCredentials(
  request: string,
  { host, secrets, sections = {} }: PlanOptions & { sections?: Record<string, string> },
): string {
  const earlier = new Set(
    Object.values(sections)
      .join()
      .match(/<SECRET_\d+>/g),
  ).size;
  return [...new Set(credentialsIn(request))].reduce((text, credential, i) => {
    const name = `SECRET_${earlier + i + 1}`;
    secrets.add(credential);
    say(
      host,
      'warning',
      `the request holds a credential; it is now <${name}>, to be given at apply with --secret ${name}`,
    );
    return text.replaceAll(credential, `<${name}>`);
  }, request);
}
