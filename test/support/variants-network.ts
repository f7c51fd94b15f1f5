import { at, ec2Tags, type Family, flag, pairs, tagList, unlessEmpty } from './variants.ts';

// Parameters that the emulator ignores or refuses in an update are left out.

const IMAGE = 'ami-12c6146b';

const answering = (StatusCode: string) => [
  { Type: 'fixed-response', FixedResponseConfig: { StatusCode, ContentType: 'text/plain' } },
];

const subnet = (zone: string, third: number, tags = {}) =>
  at(
    `subnet-${zone}`,
    `ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.${third}.0/24 --availability-zone us-east-1${zone}`,
    ec2Tags('subnet', zone, tags),
    { [`SUBNET_${zone.toUpperCase()}`]: '$.Subnet.SubnetId' },
  );

export const NETWORK: Record<string, Family> = {
  vpc: ({ pick, seldom, tags }) => [
    at('vpc', 'ec2 create-vpc --cidr-block 10.0.0.0/16', ec2Tags('vpc', 'main', tags()), { VPC: '$.Vpc.VpcId' }),
    pick(false, at('host-names', 'ec2 modify-vpc-attribute --vpc-id <VPC> --enable-dns-hostnames')),
    subnet('a', 1, tags()),
    subnet('b', 2),
    subnet('c', 3),
    subnet('d', seldom(4, 5)),
    pick(false, at('public', 'ec2 modify-subnet-attribute --subnet-id <SUBNET_D> --map-public-ip-on-launch')),
    at('gateway', 'ec2 create-internet-gateway', ec2Tags('internet-gateway', 'out', tags()), {
      GATEWAY: '$.InternetGateway.InternetGatewayId',
    }),
    at('attach', 'ec2 attach-internet-gateway --internet-gateway-id <GATEWAY> --vpc-id <VPC>'),
    at('address', 'ec2 allocate-address', ec2Tags('elastic-ip', 'nat', tags()), { ADDRESS: '$.AllocationId' }),
    at(
      'nat',
      'ec2 create-nat-gateway --subnet-id <SUBNET_A> --allocation-id <ADDRESS>',
      ec2Tags('natgateway', 'nat', tags()),
      { NAT: '$.NatGateway.NatGatewayId' },
    ),
    at('routes', 'ec2 create-route-table --vpc-id <VPC>', ec2Tags('route-table', 'routes', tags()), {
      ROUTES: '$.RouteTable.RouteTableId',
    }),
    at(
      'route',
      'ec2 create-route --route-table-id <ROUTES> --destination-cidr-block 0.0.0.0/0',
      pick('--gateway-id <GATEWAY>', '--nat-gateway-id <NAT>'),
    ),
    at('association', 'ec2 associate-route-table --route-table-id <ROUTES> --subnet-id <SUBNET_D>'),
    at('spare-group', 'ec2 create-security-group --group-name spare --description spare --vpc-id <VPC>', {
      SPARE_GROUP: '$.GroupId',
    }),
    at(
      'group',
      `ec2 create-security-group --group-name ${seldom('web', 'site')} --description web --vpc-id <VPC>`,
      ec2Tags('security-group', 'web', tags()),
      { GROUP: '$.GroupId' },
    ),
    at(
      'ingress',
      `ec2 authorize-security-group-ingress --group-id <GROUP> --protocol tcp --port ${pick(80, 443)} --cidr 10.0.0.0/8`,
    ),
  ],
  instances: ({ pick, seldom, maybe, tags }) => [
    at(
      'volume',
      `ec2 create-volume --availability-zone us-east-1a --size ${seldom(8, 16)} --volume-type ${pick('gp2', 'gp3')}`,
      ec2Tags('volume', 'data', tags()),
    ),
    at(
      'instance',
      `ec2 run-instances --image-id ${IMAGE} --subnet-id <SUBNET_A> --instance-type ${pick('t3.micro', 't3.small')}`,
      `--security-group-ids ${pick('<GROUP>', '<SPARE_GROUP>')}`,
      ec2Tags('instance', 'server', tags()),
    ),
    at(
      'template',
      'ec2 create-launch-template --launch-template-name workers',
      flag('--launch-template-data', {
        ImageId: IMAGE,
        InstanceType: pick('t3.micro', 't3.small'),
        EbsOptimized: pick(undefined, true),
      }),
      { TEMPLATE: '$.LaunchTemplate.LaunchTemplateId' },
    ),
    at(
      'scaling',
      `autoscaling create-auto-scaling-group --auto-scaling-group-name workers --min-size 0 --max-size ${pick(2, 4)}`,
      flag('--launch-template', { LaunchTemplateId: '<TEMPLATE>', Version: '$Default' }),
      `--vpc-zone-identifier ${pick('<SUBNET_A>', '<SUBNET_B>')}`,
      maybe('--health-check-type', 'ELB'),
      `--health-check-grace-period ${pick(60, 120)}`,
      unlessEmpty(
        '--tags',
        pairs(tags()).map((tag) => ({ ...tag, PropagateAtLaunch: true })),
      ),
    ),
  ],
  balancer: ({ pick, seldom, maybe, tags }) => [
    at(
      'balancer',
      `elbv2 create-load-balancer --name front --subnets <SUBNET_A> ${pick('<SUBNET_B>', '<SUBNET_C>')}`,
      `--security-groups ${pick('<GROUP>', '<SPARE_GROUP>')}`,
      tagList(tags()),
      { BALANCER: '$.LoadBalancers[0].LoadBalancerArn' },
    ),
    pick(
      false,
      at(
        'idle',
        'elbv2 modify-load-balancer-attributes --load-balancer-arn <BALANCER> --attributes Key=idle_timeout.timeout_seconds,Value=120',
      ),
    ),
    pick(false, at('balancer-tags', 'elbv2 add-tags --resource-arns <BALANCER> --tags Key=a,Value=1')),
    at(
      'target-group',
      `elbv2 create-target-group --protocol HTTP --vpc-id <VPC> ${seldom('--name web-80 --port 80', '--name web-81 --port 81')}`,
      maybe('--health-check-path', '/up', '/health'),
      maybe('--health-check-interval-seconds', 60),
      maybe('--healthy-threshold-count', 3),
      tagList(tags()),
      { TARGETS: '$.TargetGroups[0].TargetGroupArn' },
    ),
    pick(
      false,
      at(
        'draining',
        'elbv2 modify-target-group-attributes --target-group-arn <TARGETS> --attributes Key=deregistration_delay.timeout_seconds,Value=30',
      ),
    ),
    at(
      'listener',
      `elbv2 create-listener --load-balancer-arn <BALANCER> --protocol HTTP --port ${pick(80, 8080)}`,
      flag('--default-actions', answering(pick('404', '503'))),
      tagList(tags()),
      { LISTENER: '$.Listeners[0].ListenerArn' },
    ),
    at(
      'listener-rule',
      `elbv2 create-rule --listener-arn <LISTENER> --priority ${pick(10, 20)} --actions Type=forward,TargetGroupArn=<TARGETS>`,
      `--conditions Field=path-pattern,Values=${pick('/a', '/b')}`,
      tagList(tags()),
    ),
  ],
  containers: ({ pick, tags }) => [
    at(
      'cluster',
      `ecs create-cluster --cluster-name apps --settings name=containerInsights,value=${pick('enabled', 'disabled')}`,
      tagList(tags(), 'key', 'value'),
      { CLUSTER: '$.cluster.clusterArn' },
    ),
    pick(false, at('cluster-tags', 'ecs tag-resource --resource-arn <CLUSTER> --tags key=a,value=1')),
    at(
      'task',
      'ecs register-task-definition --family web',
      flag('--container-definitions', [{ name: 'web', image: pick('web:1', 'web:2'), memory: 128 }]),
      { TASK: '$.taskDefinition.taskDefinitionArn' },
    ),
    // The emulator says that one task runs, so only a service that wants one becomes stable.
    at(
      'service',
      'ecs create-service --cluster apps --service-name web --task-definition <TASK> --desired-count 1',
      tagList(tags(), 'key', 'value'),
    ),
  ],
  databases: ({ pick, maybe, tags }) => [
    at(
      'db-subnets',
      'rds create-db-subnet-group --db-subnet-group-name data --db-subnet-group-description data',
      '--subnet-ids <SUBNET_A> <SUBNET_B>',
      tagList(tags()),
    ),
    at(
      'database',
      'rds create-db-instance --db-instance-identifier main --engine postgres --allocated-storage 20 --db-subnet-group-name data',
      `--vpc-security-group-ids ${pick('<GROUP>', '<SPARE_GROUP>')}`,
      `--master-username app --manage-master-user-password --db-instance-class ${pick('db.t3.micro', 'db.t3.small')}`,
      maybe('--backup-retention-period', 7, 14),
      pick('', '--multi-az'),
      pick('', '--deletion-protection'),
      tagList(tags()),
      { DATABASE: '$.DBInstance.DBInstanceArn' },
    ),
    pick(false, at('database-tags', 'rds add-tags-to-resource --resource-name <DATABASE> --tags Key=a,Value=1')),
    at(
      'db-cluster',
      'rds create-db-cluster --db-cluster-identifier shared --engine aurora-postgresql --master-username app --manage-master-user-password',
      maybe('--backup-retention-period', 7, 14),
      pick('', '--copy-tags-to-snapshot'),
      tagList(tags()),
    ),
  ],
  dns({ pick, maybe }) {
    const [names, TTL] = [pick(['www'], ['www', 'api'], ['api']), pick(60, 300)];
    const Changes = names.map((name) => ({
      Action: 'CREATE',
      ResourceRecordSet: { Name: `${name}.example.com`, Type: 'A', TTL, ResourceRecords: [{ Value: '192.0.2.1' }] },
    }));
    return [
      at(
        'zone',
        'route53 create-hosted-zone --name example.com --caller-reference first',
        maybe('--hosted-zone-config', { Comment: 'one' }, { Comment: 'two' }),
        { ZONE: '$.HostedZone.Id' },
      ),
      at('records', 'route53 change-resource-record-sets --hosted-zone-id <ZONE>', flag('--change-batch', { Changes })),
    ];
  },
};
