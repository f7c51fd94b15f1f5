import type { Look } from '../../survey.ts';

const NAME_TAG = "name:Tags[?Key=='Name']|[0].Value";

export const LOOKS: Look[] = [
  ['zones', /^/, 'ec2 describe-availability-zones', 'AvailabilityZones[].ZoneName'],
  ['vpcs', /^/, 'ec2 describe-vpcs', `Vpcs[].{id:VpcId,cidr:CidrBlock,default:IsDefault,${NAME_TAG}}`],
  ['buckets', /\b(s3|buckets?)\b/i, 's3api list-buckets', 'Buckets[].Name'],
  [
    'functions',
    /\b(lambdas?|functions?)\b/i,
    'lambda list-functions',
    'Functions[].{name:FunctionName,runtime:Runtime,role:Role}',
  ],
  ['tables', /\b(dynamo\w*|tables?)\b/i, 'dynamodb list-tables', 'TableNames'],
  ['queues', /\b(sqs|queues?)\b/i, 'sqs list-queues', 'QueueUrls'],
  ['topics', /\b(sns|topics?)\b/i, 'sns list-topics', 'Topics[].TopicArn'],
  [
    'databases',
    /\b(rds|aurora|postgres\w*|mysql|databases?)\b/i,
    'rds describe-db-instances',
    'DBInstances[].{id:DBInstanceIdentifier,engine:Engine}',
  ],
  [
    'instances',
    /\b(ec2|instances?|servers?)\b/i,
    'ec2 describe-instances',
    `Reservations[].Instances[].{id:InstanceId,state:State.Name,vpc:VpcId,${NAME_TAG}}`,
  ],
  [
    'subnets',
    /\b(vpc|subnets?|ec2|instances?|rds|fargate|ecs|eks|alb|load balancer)\b/i,
    'ec2 describe-subnets',
    'Subnets[].{id:SubnetId,vpc:VpcId,cidr:CidrBlock,zone:AvailabilityZone,public:MapPublicIpOnLaunch}',
  ],
  [
    'securityGroups',
    /\b(security groups?|firewall|ports?)\b/i,
    'ec2 describe-security-groups',
    'SecurityGroups[].{id:GroupId,name:GroupName,vpc:VpcId}',
  ],
  [
    'loadBalancers',
    /\b([an]lb|elb|load balancers?)\b/i,
    'elbv2 describe-load-balancers',
    'LoadBalancers[].{name:LoadBalancerName,arn:LoadBalancerArn}',
  ],
  ['ecsClusters', /\b(ecs|fargate)\b/i, 'ecs list-clusters', 'clusterArns'],
  ['eksClusters', /\b(eks|kubernetes)\b/i, 'eks list-clusters', 'clusters'],
  ['repositories', /\b(ecr|images?|containers?)\b/i, 'ecr describe-repositories', 'repositories[].repositoryUri'],
  ['roles', /\b(iam|roles?)\b/i, 'iam list-roles', "Roles[?!starts_with(Path,'/aws-service-role')].RoleName"],
  ['hostedZones', /\b(route ?53|dns|domains?)\b/i, 'route53 list-hosted-zones', 'HostedZones[].{id:Id,name:Name}'],
  [
    'certificates',
    /\b(acm|https|tls|certificates?)\b/i,
    'acm list-certificates',
    'CertificateSummaryList[].{arn:CertificateArn,domain:DomainName}',
  ],
  [
    'stacks',
    /\b(cloudformation|stacks?)\b/i,
    'cloudformation describe-stacks',
    'Stacks[].{name:StackName,status:StackStatus}',
  ],
];
