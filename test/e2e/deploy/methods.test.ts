import { execa } from 'execa';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { findProgram } from '../../../src/base/files.ts';
import { checkPlan } from '../../support/checking.ts';
import { planFor, planRelease, stepNamed, uploadedBy } from '../../support/deploying.ts';
import { inventory } from '../../support/inventory.ts';
import { COMPOSED, repo, SERVER, SITE, WITH_DATA } from '../../support/repos.ts';
import { loseEachReply, rollBack, world } from '../../support/world.ts';

const API_KEY = 'canary-in-a-secret';

function scriptsIn(w, plan) {
  const texts = plan.commands
    .flatMap(({ args }) => args)
    .flatMap((arg) => {
      if (arg.startsWith('version: 0.2'))
        return parse(arg).phases.build.commands[0].split('\n').slice(1, -2).join('\n');
      return arg.startsWith('{"commands"') ? JSON.parse(arg).commands : arg;
    });
  const all = [...texts, ...Object.values(uploadedBy(w, plan))].filter((text) => text.startsWith('#!'));
  // A script that another writes out is only text to ShellCheck.
  return all.flatMap((text) => [text, ...(/<<'SCRIPT'\n(.*?)\nSCRIPT/s.exec(text)?.slice(1) ?? [])]);
}

async function soundPlan(w, method, files, flags) {
  const plan = await planFor(w, files, ...flags);
  expect(plan.app).toMatchObject({ method, url: expect.stringMatching(/^https:|^<API_URL>/) });
  expect(plan.notes.join()).toMatch(/an estimate: (about|at least) \$[\d.]+ a month/);
  // The emulator has no Price List API.
  if (!/s3|lambda/.test(method)) expect(plan.notes.join()).toMatch(/List prices of \w+ 20\d\d for us-east-1 are used/);
  expect(JSON.stringify(plan)).not.toMatch(new RegExp(`${API_KEY}|"--port","22"|key-name`));
  expect(checkPlan(plan).findings.filter(({ code }) => code.startsWith('graph/'))).toEqual([]);
  const titles = plan.commands.map(({ args }) => args[1]);
  const hourly = titles.findIndex((title) => /create-(load-balancer|db-instance|cluster)|run-instances/.test(title));
  expect(titles.indexOf('batch-get-builds')).toBeLessThan(hourly < 0 ? Infinity : hourly);
  expect(scriptsIn(w, plan).length).toBeGreaterThan(0);
  expect(findProgram('shellcheck'), 'ShellCheck could not be installed; the set-up printed why').toBeDefined();
  for (const input of scriptsIn(w, plan))
    expect(await execa('shellcheck', ['-'], { input, reject: false })).toMatchObject({ stdout: '', exitCode: 0 });
  return plan;
}

// releases.test.ts applies and removes those on Fargate and S3.
test.each([
  ['fargate', WITH_DATA, []],
  ['s3-cloudfront', SITE, []],
  ['ec2-compose', { 'package.json': { name: 'openclaw' }, Dockerfile: 'FROM node:22' }, []],
  ['lambda', { ...SERVER, Procfile: 'release: node migrate.js' }, ['--target', 'lambda', '--secret', 'API_KEY']],
])('%s checks clean, builds first and has sound scripts', async (method, files, flags) => {
  await soundPlan(await world({ env: { API_KEY } }), method, files, flags);
});

test.each([
  ['ec2-node', SERVER, ['--target', 'ec2', '--new-vpc']],
  ['ec2-compose', COMPOSED, []],
  ['eks', SERVER, ['--target', 'eks']],
  ['lambda', SERVER, ['--target', 'lambda', '--domain', 'shop.example.com']],
])('%s checks clean, has sound scripts, applies and rolls back to nothing', async (method, files, flags) => {
  const w = await world({ env: { API_KEY } });
  const plan = await soundPlan(w, method, files, flags);
  const before = await inventory(w, plan);
  // A second build or command would be a duplicate that no other test looks for.
  const lose = loseEachReply();
  w.proxy.fault = async (call, forward) => {
    if (/StartBuild|SendCommand/.test(call.action)) return lose(call, forward);
    if (call.action !== 'POST /v2/domainnames') return undefined;
    // The emulator gives a domain no address to point at.
    const domainNameConfigurations = [{ apiGatewayDomainName: 'd-1.execute-api.invalid', hostedZoneId: 'Z1' }];
    return { status: 201, body: JSON.stringify({ ...JSON.parse((await forward()).body), domainNameConfigurations }) };
  };
  const { result } = await w.apply(plan, ...(plan.vars.API_KEY ? ['--secret', 'API_KEY'] : []));
  expect(result.error).toBeUndefined();
  expect(w.proxy.count('StartBuild')).toBe(plan.commands.filter(({ args }) => args[1] === 'start-build').length);
  expect(result.outputs.url).toMatch(/^https:\/\/[\w.-]+$/);
  expect(w.stored()).not.toContain(API_KEY);
  expect((await rollBack(w)).notes).toBeUndefined();
  expect(await inventory(w, plan)).toEqual(before);
});

test('Compose runs built images, publishes one service, and drops tools and source mounts; keys stay here', async () => {
  const w = await world();
  const files = uploadedBy(
    w,
    await planFor(w, { ...COMPOSED, '.env': 'A=1', 'tls/a.pem': '-----BEGIN PRIVATE KEY-----' }),
  );
  expect(Object.keys(files)).toEqual(['compose.yaml', 'jobs/Dockerfile', 'web/Dockerfile', 'clanker.compose.json']);
  const { web, jobs, db, ...others } = JSON.parse(files['clanker.compose.json']).services;
  expect(jobs.volumes).toEqual(['./uploads:/uploads']);
  expect(web).toMatchObject({ image: '${CLANKER_REPOSITORY}:web', ports: ['${CLANKER_PORT}:5000'], volumes: [] });
  expect([Object.keys(web.depends_on), jobs.environment, db.ports, others]).toEqual([
    ['db'],
    { API_KEY: null },
    undefined,
    {},
  ]);
});

test('the deploy rules catch a missing launch, a port, a variable and an image that do not agree', async () => {
  const plan = await planFor(await world(), WITH_DATA);
  const after = (from, to) =>
    checkPlan(JSON.parse(JSON.stringify(plan).replace(from, to)))
      .findings.filter(({ severity }) => severity === 'error')
      .map(({ code }) => code);
  expect(after('', '')).toEqual([]);
  expect(after('containerPort=<APP_PORT>', 'containerPort=80')).toEqual(['wiring/port-mismatch']);
  expect(after('FromPort\\":80', 'FromPort\\":443')).toEqual(['wiring/port-mismatch']);
  expect(after('{\\"API_KEY\\":', '{\\"APIKEY\\":')).toEqual(['wiring/missing-env']);
  expect(after(/<REPOSITORY>:[\w-]+(?=\\",\\"environment)/, '<REPOSITORY>:latest')).toEqual(['wiring/unknown-image']);
  expect(after(`${JSON.stringify(stepNamed(plan, 'create-service'))},`, '')).toEqual(['wiring/no-launch']);
});

test.each([
  [COMPOSED, '--target fargate', 'aws fargate: the app is several Compose services'],
  [WITH_DATA, '--target lambda', 'the app needs postgres and redis'],
  [SITE, '--target s3 --region us-gov-west-1', 'it needs CloudFront'],
  [SERVER, '--target lambda --secret AWS_SECRET_ACCESS_KEY', 'no AWS keys'],
  [SERVER, '--domain https://example.com', 'a host name'],
  [SERVER, '--target fargate --instance-type t3.large', 'no use for --instance-type'],
  [SERVER, '--target ec2 --var INSTANCE_TYPE=t4g.small', 'an Arm type'],
  [SITE, '--target lambda', 'a static site'],
  [SERVER, '--provider gcp --target eks', '--target eks is not built for gcp'],
  [SERVER, '--provider cloudflare', 'cloudflare pages: the app is a server'],
])('a combination that is not built is refused by name: %#', async (files, flags, message) => {
  const { exitCode, stderr, stdout } = await (await world()).clanker(['deploy', repo(files), ...flags.split(' ')]);
  expect([exitCode, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
});

test('a git URL is cloned at a branch, and --enforce-image-deploy builds a Node app for EC2', async () => {
  const [w, cwd] = [await world(), repo(SERVER)];
  await execa(
    'sh',
    ['-c', 'git init -qb live . && git add . && git -c user.name=t -c user.email=t@example.com commit -qm x'],
    { cwd },
  );
  const plan = await w.json('deploy', `file://${cwd}#live`, '--target', 'ec2', '--enforce-image-deploy');
  expect(plan.app).toMatchObject({ method: 'ec2-compose', source: expect.stringMatching(/shop#[0-9a-f]{12}$/) });
  expect(uploadedBy(w, plan).Dockerfile).toContain('CMD ["sh","-c","exec npm run start"]');
});

test('typed values are kept, PORT moves the traffic, and a build gets public values and stand-ins for the rest', async () => {
  const w = await world();
  const files = {
    'package.json': { dependencies: { next: '1' }, scripts: { build: 'next build' } },
    'a.js': 'f(process.env.DATABASE_URL, process.env.NEXT_PUBLIC_API!)',
  };
  const plan = await planFor(w, files, '--var', 'PORT=9000', '--var', 'NEXT_PUBLIC_API=https://a');
  expect(plan.vars).toMatchObject({ APP_PORT: { default: '9000' }, NEXT_PUBLIC_API: { default: 'https://a' } });
  expect(uploadedBy(w, plan).Dockerfile).toMatch(/ARG NEXT_PUBLIC_API\n.*ARG DATABASE_URL=postgresql:/s);
});

test('in GovCloud the names are of its partition, and the load balancer itself is the address', async () => {
  const plan = await planFor(await world(), WITH_DATA, '--region', 'us-gov-west-1');
  expect(JSON.stringify(plan)).not.toMatch(/arn:aws:|cloudfront/);
  expect(plan.app.warnings.join()).toContain('plain HTTP');
});

test('a database that the user names is opened to the app, and a second deploy to EC2 is refused by name', async () => {
  const w = await world();
  const { GroupId } = await w.aws('ec2 create-security-group', { GroupName: 'older', Description: 'older' });
  const SubnetIds = (await w.aws('ec2 describe-subnets')).Subnets.map(({ SubnetId }) => SubnetId);
  await w.aws('rds create-db-subnet-group', { DBSubnetGroupName: 'older', DBSubnetGroupDescription: 'x', SubnetIds });
  const { DBInstance } = await w.aws('rds create-db-instance', {
    ...{ DBInstanceIdentifier: 'older', DBInstanceClass: 'db.t4g.micro', Engine: 'postgres', AllocatedStorage: 20 },
    ...{ DBSubnetGroupName: 'older', VpcSecurityGroupIds: [GroupId] },
  });
  w.env.DATABASE_URL = `postgresql://app:a-password@${DBInstance.Endpoint.Address}/app`;
  const { plan } = await planRelease(w, SERVER, '--target', 'ec2', '--secret', 'DATABASE_URL');
  expect(plan.commands.find(({ id }) => id === 'own-database').args.join(' ')).toContain(
    `--group-id ${GroupId} --protocol tcp --port 5432 --source-group <APP_GROUP>`,
  );
  expect((await w.apply(plan, '--secret', 'DATABASE_URL', '--step', '1')).exitCode).toBe(0);
  expect((await planRelease(w, SERVER)).stderr).toContain('a second deploy is not built for ec2-node');
});

test('a deploy with secrets is planned on a machine with no AWS CLI', async () => {
  const w = await world({ env: { PATH: '/nonexistent' } });
  const { stdout } = await w.clanker(['deploy', repo(WITH_DATA)]);
  expect(JSON.parse(stdout).app.requiredEnv).toContain('API_KEY');
});
