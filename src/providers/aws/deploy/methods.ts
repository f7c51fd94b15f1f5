import { omit } from '../../../resources/settings.ts';
import { HOURS_A_MONTH as HOURS } from '../../cost.ts';
import { type App, type Deploying, type DeployOptions, type Method, only, type Size } from '../../deploying.ts';
import { listPrice } from '../cost/list-prices.ts';
import { partitionOf } from '../place.ts';
import { databasesIn, fit, methodOf } from './fit.ts';
import { ON_EC2, ON_EKS, ON_FARGATE, ON_LAMBDA, ON_S3 } from './operations.ts';

type Cost = ReturnType<Method['cost']>;

/** Whole dollars a month, for so many units of each product at its list price. */
function monthly(...parts: [id: string, units: number][]): number | null {
  const sum = parts.reduce((total, [id, units]) => total + (listPrice(id) ?? Number.NaN) * units, 0);
  return Number.isNaN(sum) ? null : Math.round(sum);
}

const database = (engine: string): Cost[number] => [
  `RDS ${engine}, db.t4g.micro with 20 GB`,
  monthly([`${engine} db.t4g.micro Single-AZ`, HOURS], ['RDS gp3 Single-AZ', 20]),
];

const EXTRAS: Record<string, Cost[number]> = {
  postgres: database('PostgreSQL'),
  mysql: database('MySQL'),
  redis: ['ElastiCache, cache.t4g.micro', monthly(['Redis cache.t4g.micro', HOURS])],
  cdn: ['CloudFront', 1],
};

function served(features: string[], ...compute: Cost): Cost {
  const extras = features.flatMap((name): Cost => (EXTRAS[name] ? [EXTRAS[name]] : []));
  const balancer = monthly(['application load balancer', HOURS], ['public IPv4', 2 * HOURS]);
  return [...compute, ['a load balancer with its addresses', balancer], ...extras, ['logs, images and secrets', 2]];
}

const machines = (type: string, n = 1): Cost => [
  [`${n} × ${type}`, monthly([`Linux ${type}`, n * HOURS])],
  ['disks and addresses', monthly(['EBS gp3', n * 30], ['public IPv4', n * HOURS])],
];

function tasks({ values, workers }: Size): Cost[number] {
  const { CPU = 512, MEMORY = 1024, TASK_COUNT = 1, WORKER_TASK_COUNT = 1 } = values;
  const [cpus, gigabytes] = [Number(CPU) / 1024, Number(MEMORY) / 1024];
  const n = Number(TASK_COUNT) + workers * Number(WORKER_TASK_COUNT);
  const hours = n * HOURS;
  return [
    `${n} × a task with ${cpus} vCPU, ${gigabytes} GB and an address`,
    monthly(['Fargate vCPU', cpus * hours], ['Fargate GB', gigabytes * hours], ['public IPv4', hours]),
  ];
}

const isArm = ({ instanceType = '' }: DeployOptions): string | false =>
  /^(a1|[a-z]+\d+g[a-z]*)\./.test(instanceType) && `${instanceType} is an Arm type, and builds are for x86`;

const BEHIND_A_BALANCER = { makes: ['postgres', 'mysql', 'redis'], knowsUrl: true, generatesSecrets: true };
const FRONT = ['source', 'image', 'certificate', 'network', 'balancer', 'dns', 'data', 'generated'];
const RELEASES = { isUpdatable: true, runsMigrations: true, generatesSecrets: true, knowsUrl: true };

const onInstance = {
  ...BEHIND_A_BALANCER,
  target: 'ec2',
  parts: [...FRONT, 'log', 'ec2', '../probe'],
  takes: ['instanceType', 'newVpc', 'enforceImageDeploy', 'domain', 'withoutCdn'],
  operations: ON_EC2,
  cost: ({ instanceType = 't3.small' }, features) => served(features, ...machines(instanceType)),
} satisfies Partial<Method>;

const stateless = (app: App): string | false => only(app, 'server', 'site');

const compose: Method = {
  ...onInstance,
  name: 'ec2-compose',
  why: 'one instance runs its containers with Docker Compose, and its disk keeps their data',
  form: 'compose',
  objection: (app, wishes) => only(app, 'compose', 'server', 'site') || isArm(wishes),
};

const methods: Method[] = [
  {
    name: 's3-cloudfront',
    target: 's3',
    why: 'it is only files, which a private bucket behind CloudFront serves with no server',
    form: 'site',
    parts: ['source', 'certificate', 'site', 'dns', '../probe'],
    takes: ['domain'],
    isUpdatable: true,
    operations: ON_S3,
    objection: (app, { region = '' }) =>
      only(app, 'site') || (partitionOf(region) !== 'aws' && `it needs CloudFront, which is not offered in ${region}`),
    cost: () => [['S3 and CloudFront', 1]],
  },
  {
    ...BEHIND_A_BALANCER,
    name: 'fargate',
    target: 'fargate',
    why: 'it is one container, which Fargate runs with no machine to look after',
    form: 'image',
    parts: [...FRONT, 'secrets', 'log', 'fargate', '../probe'],
    takes: ['newVpc', 'enforceImageDeploy', 'domain', 'withoutCdn'],
    ...RELEASES,
    runsWorkers: true,
    operations: ON_FARGATE,
    objection: (app, { target }) =>
      stateless(app) || (app.keepsState && !target && 'it keeps data in files, which a task loses'),
    cost: (_, features, size) => served(features, tasks(size)),
  },
  {
    ...onInstance,
    name: 'ec2-node',
    why: 'it is a Node app with no Dockerfile, which systemd runs on one instance',
    form: 'native',
    takes: ['instanceType', 'newVpc', 'domain', 'withoutCdn'],
    objection: (app, wishes) =>
      only(app, 'server') ||
      isArm(wishes) ||
      ((app.language !== 'node' || app.hasDockerfile || app.hasCompose) && 'it is for Node apps with no container'),
  },
  compose,
  {
    name: 'lambda',
    target: 'lambda',
    why: 'a function runs its container only while there are requests',
    form: 'image',
    parts: ['source', 'image', 'certificate', 'generated', 'secrets', 'lambda', 'dns', '../probe'],
    takes: ['enforceImageDeploy', 'domain'],
    ...RELEASES,
    operations: ON_LAMBDA,
    epilogue:
      'COPY --from=public.ecr.aws/awsguru/aws-lambda-adapter:0.9.1 /lambda-adapter /opt/extensions/lambda-adapter',
    objection: (app) =>
      only(app, 'server') ||
      (app.keepsState && 'the app keeps data in files, which a function cannot') ||
      (app.port !== null && app.port < 1024 && `a function cannot listen on port ${app.port}`) ||
      (app.secrets.some((name) => /^AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN)$/.test(name)) &&
        'Lambda takes no AWS keys as variables, since a function has those of its role') ||
      (app.databases.length > 0 &&
        `the app needs ${app.databases.join(' and ')}; give the URL of your own with --secret`),
    cost: () => [['Lambda and API Gateway, for a million short requests', 4]],
  },
  {
    ...BEHIND_A_BALANCER,
    name: 'eks',
    target: 'eks',
    why: 'a new Kubernetes cluster runs its container',
    form: 'image',
    parts: [...FRONT, 'eks', '../probe'],
    takes: ['instanceType', 'newVpc', 'enforceImageDeploy', 'domain', 'withoutCdn'],
    operations: ON_EKS,
    objection: (app, wishes) => stateless(app) || isArm(wishes),
    cost: ({ instanceType = 't3.medium' }, features) =>
      served(features, ['the cluster', monthly(['EKS cluster', HOURS])], ...machines(instanceType, 2)),
  },
];

export const METHODS: Omit<Deploying, 'workload'> = {
  methods,
  scan: 'subnets databases',
  wantsZip: true,
  // Docker Hub limits pulls by address, and CodeBuild's addresses are shared.
  mirror: 'public.ecr.aws/docker/library/',
  fit,
  methodOf,
  databasesIn,
  versionedWrites: ['secretsmanager put-secret-value', 'lambda update-function-code'],
  secretLocators: ['SETTINGS_ARN', 'SETTINGS_VERSION'],
  storedSecret: (name, { SETTINGS_ARN: secret, SETTINGS_VERSION: version }) =>
    `secretsmanager:${secret}${version ? `?version=${version}` : ''}#${name}`,
  fills: ({ plain, secret }) => ({
    settings: { CLANKER_DEPLOY_ID: '<DEPLOY_ID>', ...plain, ...secret },
    secretSettings: secret,
    plainSettings: JSON.stringify(plain),
    functionSettings: {
      // Lambda sets these itself, and refuses a function that does.
      ...omit({ ...plain, ...secret }, ['AWS_REGION', 'AWS_DEFAULT_REGION']),
      ...{ AWS_LWA_PORT: '<APP_PORT>', AWS_LWA_READINESS_CHECK_PATH: '<HEALTH_PATH>' },
    },
    taskEnvironment: Object.entries(plain).map(([name, value]) => ({ name, value })),
    taskSecrets: Object.keys(secret).map((name) => ({ name, valueFrom: `<SETTINGS_ARN>:${name}::<SETTINGS_VERSION>` })),
  }),
};
