import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { runSimulation } from '@cloud-copilot/iam-simulate';
import { ACCOUNT, flag } from './bound-plans.ts';
import { machine } from './world.ts';

// The file is run by its path, since importing moto takes seconds.
const PRINT_MANAGED = `
import importlib.util, os, runpy
folder = os.path.dirname(importlib.util.find_spec("moto").origin)
print(runpy.run_path(os.path.join(folder, "iam", "aws_managed_policies.py"))["aws_managed_policies_data"])`;

let managed = null;

export function managedStatements(name) {
  managed ??= JSON.parse(execFileSync(join(machine.tools, 'python3'), ['-c', PRINT_MANAGED], { maxBuffer: 2 ** 26 }));
  return managed[name]?.Document.Statement;
}

/** One of AWS's own policies, from the emulator's copy. */
function managedPolicy(arn, partition) {
  const name = arn.split('/').at(-1);
  if (!managedStatements(name) || arn !== `arn:${partition}:iam::aws:policy${managed[name]?.Path}${name}`)
    throw new Error(`AWS has no ${arn}`);
  return JSON.parse(JSON.stringify(managed[name].Document).replaceAll('arn:aws:', `arn:${partition}:`));
}

/** Each grant that a plan makes: `statements` that are `of` a role, or `on` a resource. A managed policy is one grant. */
export function grantsOf({ named, arn, partition }) {
  const each = (args, name, holder) =>
    JSON.parse(flag(args, name)).Statement.map((statement) => ({ ...holder, statements: [statement] }));
  const role = (args) => flag(args, '--role-name');
  return [
    ...named('iam put-role-policy').flatMap((args) => each(args, '--policy-document', { of: role(args) })),
    ...named('iam attach-role-policy').map((args) => ({
      ...{ of: role(args), isManaged: true },
      statements: managedPolicy(flag(args, '--policy-arn'), partition).Statement,
    })),
    ...named('iam create-role').flatMap((args) =>
      each(args, '--assume-role-policy-document', { on: arn('iam', `role/${role(args)}`) }),
    ),
    ...named('s3api put-bucket-policy').flatMap((args) =>
      each(args, '--policy', { on: arn('s3', flag(args, '--bucket')) }),
    ),
    ...named('lambda add-permission').map((args) => {
      const on = arn(
        'lambda',
        ['function', flag(args, '--function-name'), flag(args, '--qualifier') ?? []].flat().join(':'),
      );
      const statement = {
        ...{ Effect: 'Allow', Principal: { Service: flag(args, '--principal') } },
        ...{ Action: flag(args, '--action'), Resource: on },
        Condition: { ArnLike: { 'AWS:SourceArn': flag(args, '--source-arn') } },
      };
      return { on, statements: [statement] };
    }),
  ];
}

export const bearsOn = (grant, { by, resource }) =>
  grant.of ? grant.of === by : `${resource}/`.startsWith(`${grant.on}/`);

async function isAllowed({ arn }, grants, request) {
  const { by, action, resource, context = {} } = request;
  const policyOf = (some) => ({ Version: '2012-10-17', Statement: some.flatMap(({ statements }) => statements) });
  const bearing = grants.filter((grant) => bearsOn(grant, request));
  const onResource = bearing.filter(({ on }) => on);
  const result = await runSimulation(
    {
      request: {
        principal: by.endsWith('.amazonaws.com') ? by : arn('iam', `role/${by}`),
        ...{ action, resource: { resource, accountId: ACCOUNT }, contextVariables: context },
      },
      identityPolicies: bearing.filter(({ of }) => of).map((one, i) => ({ name: `p${i}`, policy: policyOf([one]) })),
      resourcePolicy: onResource.length > 0 ? policyOf(onResource) : undefined,
      ...{ serviceControlPolicies: [], resourceControlPolicies: [] },
    },
    {},
  );
  // A request that cannot be evaluated must not pass for one that is denied.
  if (result.resultType === 'error') throw new Error(`${action} on ${resource}: ${JSON.stringify(result.errors)}`);
  return result.overallResult === 'Allowed';
}

/** The requests, in words, by what IAM would answer. */
export async function evaluate(plan, grants, requests) {
  const answers = { allowed: [], denied: [] };
  for (const request of requests) {
    const answer = (await isAllowed(plan, grants, request)) ? 'allowed' : 'denied';
    answers[answer].push(`${request.by} ${request.action} ${request.resource}`);
  }
  return answers;
}
