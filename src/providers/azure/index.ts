import { notReady } from '../../base/errors.ts';
import type { Lookup } from '../../plan/bind.ts';
import { bindLine, unsafeValue } from '../cli-provider/bind.ts';
import { cloudOf } from '../cli-provider/cloud.ts';
import { Grammar } from '../cli-provider/grammar.ts';
import { type Line, textIn } from '../cli-provider/line.ts';
import { leadingWords, parseLine, type Syntax } from '../cli-provider/parse.ts';
import { fits } from '../cli-provider/rules.ts';
import type { Cloud } from '../cloud.ts';
import { reshape } from '../query.ts';
import { classifyCommand, fileAt } from './classify.ts';
import { connect } from './client.ts';
import { COLLECTING } from './collectors.ts';
import { DEPLOYING } from './deploying.ts';
import { findAz, type Install } from './install.ts';
import { resourceOf } from './resource-types.ts';

const SECRET_REPLIES =
  '* generate-sas, * secret *, * keys *, * appsettings *, * connection-string *, * credential *, * *-credentials, * *-profiles, * get-shared-keys, * list-keys, * *-key *, appconfig kv *';

/** A value must not turn into a file that az reads. */
function bind(line: Line, lookup: Lookup): Line {
  const bound = bindLine(line, lookup);
  const loads = ({ positionals, options }: Line): number =>
    [...positionals, ...options.flatMap(({ values }) => values)].filter(fileAt).length;
  if (loads(bound) > loads(line)) throw unsafeValue(line.title, 'az would read it as @file');
  return bound;
}

export async function openAzure(): Promise<Cloud> {
  const install = findAz();
  const grammar = install?.grammar ?? new Grammar(undefined);
  const syntax: Syntax = { program: 'az', grammar, guess: (words) => words.length, abbreviates: true };
  const installed = (): Install => {
    if (install) return install;
    throw notReady(
      'cloud/cli',
      'there is no az on PATH',
      'install the Azure CLI: https://aka.ms/installazurecli, or pip install azure-cli',
    );
  };
  return cloudOf({
    name: 'azure',
    program: 'az',
    accountFlag: '--azure-subscription',
    boundaries: { group: 'resource group', 'network vnet': 'virtual network', 'network vnet subnet': 'subnet' },
    synonyms: { SUBSCRIPTION_ID: 'ACCOUNT_ID', AZURE_SUBSCRIPTION_ID: 'ACCOUNT_ID', LOCATION: 'REGION' },
    noOpStep: { args: ['group', 'list'] },
    secretSources: 'write keyvault:VAULT/NAME or keyvault:VAULT/NAME#KEY',
    secretRead(source) {
      const [, vault, name, key] = /^keyvault:([^/#]+)\/([^#]+)(?:#(.+))?$/.exec(source) ?? [];
      return name
        ? { args: ['keyvault', 'secret', 'show', `--vault-name=${vault}`, `--name=${name}`], path: '$.value', key }
        : undefined;
    },
    collecting: COLLECTING,
    deploying: DEPLOYING,
    learn: (steps) => grammar.learn(steps.map(({ args }) => leadingWords(args, syntax))),
    parse: (step) => parseLine(step, syntax),
    unchecked: () => (grammar.isMute ? (install ? 'az did not describe its commands' : 'no az was found') : undefined),
    classifyCommand,
    bind,
    view: (line, output) => reshape(output, textIn(line, 'query'), textIn(line, 'output') === 'tsv'),
    oneTimeSecrets: Object.fromEntries(
      ['ad sp create-for-rbac', 'ad sp credential reset', 'ad app credential reset'].map((title) => [
        title,
        '$.password',
      ]),
    ),
    secretsInReply(line) {
      if (fits('* generate-sas, * list-publishing-*', line.title)) return true;
      const lists = line.title === 'rest' && /\/list\w*(keys|secrets|credentials)/i.test(textIn(line, 'uri') ?? '');
      return (lists || fits(SECRET_REPLIES, line.title)) && /^(value|key\d?|\w+Key)$/;
    },
    resourceOf: (line) => resourceOf(line, grammar),
    tooling: () => `version ${installed().version} at ${installed().program}`,
    place: ({ profile, azureSubscription, region, endpointUrl }, { infra }) => ({
      profile,
      account:
        azureSubscription ??
        (process.env.AZURE_SUBSCRIPTION_ID ||
          infra?.azure?.subscription_id ||
          process.env.AZ_SUBSCRIPTION_ID ||
          undefined),
      region: region ?? (process.env.AZURE_DEFAULTS_LOCATION || infra?.azure?.region),
      endpoint: endpointUrl,
    }),
    connect: async (connection) => connect(installed(), connection),
  });
}
