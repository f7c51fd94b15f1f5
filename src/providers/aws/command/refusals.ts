import { homedir } from 'node:os';
import { join } from 'node:path';
import { readIfThere } from '../../../base/files.ts';
import { own } from '../../../base/json.ts';
import { once } from '../../../base/memo.ts';
import { matchesGlob } from '../../../base/text.ts';
import { hasPlaceholder } from '../../../plan/placeholders.ts';
import { error, type Issue } from '../../cloud.ts';
import { refusedFile } from '../../local-files.ts';
import { notAFlag } from '../../not-a-flag.ts';
import { findOption } from './argv.ts';
import type { Parsed } from './parse.ts';

const REDIRECTS = 'would change the endpoint or the credentials';
const REFUSED_GLOBALS: Record<string, string> = {
  'endpoint-url': REDIRECTS,
  'iam-endpoint': REDIRECTS,
  profile: REDIRECTS,
  'no-sign-request': REDIRECTS,
  'no-verify-ssl': 'would weaken the connection',
  'ca-bundle': 'would weaken the connection',
  debug: 'would print credentials',
  'v2-debug': 'would change what the CLI prints',
  'cli-auto-prompt': 'would wait for a person',
  version: 'would stop the CLI before it runs the command',
};

const REFUSED_COMMANDS: Record<string, string> = {
  'reconfigures the CLI or this machine':
    'configure*,history*,cli-dev*,login*,logout*,sso login,sso logout,codeartifact login,eks update-kubeconfig,' +
    'codecommit credential-helper*,deploy install,deploy uninstall,deploy register,opsworks register',
  'starts another program or waits for a person':
    'help*,* help,* wizard *,emr ssh,emr socks,emr get,emr put,ssm start-session,ecs execute-command,' +
    'ec2-instance-connect ssh,ec2-instance-connect open-tunnel,lightsail push-container-image,logs start-live-tail',
};

/** The ways in which a command would leave what a plan may do. */
export function refusalsOf(command: Parsed): Issue[] {
  return [
    ...refusedFlags(command),
    ...refusedCommand(command),
    ...command.files.flatMap((file) => refusedFile(file, !findOption(command.options, 'no-follow-symlinks'))),
  ];
}

function refusedFlags({ globals, spec, options }: Parsed): Issue[] {
  const redirects = options.filter(({ name }) => name === 'iam-endpoint');
  const refused = [...globals, ...redirects].flatMap(({ name }) => {
    const why = own(REFUSED_GLOBALS, name);
    // The CLI renames a flag that would clash with one of its own: --endpoint is short for --endpoint-url.
    const renamed = spec?.flags.find((flag) => flag.member && name.startsWith(flag.member.toLowerCase()));
    const hint = renamed
      ? `did you mean --${renamed.name}?`
      : 'the profile and the endpoint are given to clanker, not by a plan';
    return why ? error('policy/redirect', `--${name} ${why}`, renamed || why === REDIRECTS ? hint : undefined) : [];
  });
  return [...refused, ...options.flatMap((option, i) => notAFlag(option.name, options[i - 1]))];
}

function refusedCommand({ title, service, operation, options, positionals }: Parsed): Issue[] {
  const refuse = (why: string): Issue[] => [error('policy/escape', `a plan may not run "${title}": it ${why}`)];
  if (hasPlaceholder(`${service} ${operation.replace(/ .*/s, '')}`) || title === '')
    return refuse('does not name a command outright');
  const listed = Object.entries(REFUSED_COMMANDS).find(([, titles]) =>
    titles.split(',').some((glob) => matchesGlob(glob, title)),
  );
  if (listed) return refuse(listed[0]);
  if (positionals[0] === 'help') return refuse('starts a pager');
  if (title === 'logs tail' && findOption(options, 'follow')) return refuse('never ends with --follow');
  return aliases().has(service) || aliases().has(`${service} ${operation}`)
    ? refuse('is an alias, which can run anything')
    : [];
}

const aliases = once(() => {
  const text = readIfThere(join(homedir(), '.aws', 'cli', 'alias'))?.toString() ?? '';
  const names = new Set<string>();
  let prefix = '';
  for (const [, section, name] of text.matchAll(/^\[([^\]]*)\]|^([^\s=:#;]+)\s*[=:]/gm)) {
    if (section === undefined) names.add(`${prefix}${name}`);
    else prefix = section === 'toplevel' ? '' : `${section.replace(/^command\s+/, '')} `;
  }
  return names;
});
