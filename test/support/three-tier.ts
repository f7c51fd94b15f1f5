import { setTimeout as sleep } from 'node:timers/promises';
import { planOf, step, trustPolicy } from './plans.ts';

const subnet = (name, third, zone) =>
  step(`ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.${third}.0/24 --availability-zone <REGION>${zone}`, {
    [name]: '$.Subnet.SubnetId',
  });
const table = (name) => step('ec2 create-route-table --vpc-id <VPC>', { [name]: '$.RouteTable.RouteTableId' });
const associate = (routes, name) => `ec2 associate-route-table --route-table-id <${routes}> --subnet-id <${name}>`;
const group = (name, label) =>
  step(`ec2 create-security-group --group-name ${label}-<DEPLOY_ID> --description ${label} --vpc-id <VPC>`, {
    [name]: '$.GroupId',
  });
const admit = (name, port, source) =>
  `ec2 authorize-security-group-ingress --group-id <${name}> --protocol tcp --port ${port} ${source}`;

const TEMPLATE = {
  ImageId: '<AMI>',
  InstanceType: 't3.micro',
  SecurityGroupIds: ['<APP_SG>'],
  IamInstanceProfile: { Name: 'app-<DEPLOY_ID>' },
  UserData: btoa('#!/bin/bash\ndnf install -y nginx\nsystemctl enable --now nginx\n'),
};

/** A VPC with a NAT gateway, a load balancer, a scaling group and a database, in the order in which people write it. */
export const threeTier = planOf([
  step('ec2 create-vpc --cidr-block 10.0.0.0/16 --tag-specifications ResourceType=vpc,Tags=[{Key=Name,Value=shop}]', {
    VPC: '$.Vpc.VpcId',
  }),
  'ec2 wait vpc-available --vpc-ids <VPC>',
  'ec2 modify-vpc-attribute --vpc-id <VPC> --enable-dns-hostnames',
  ...[subnet('PUBLIC_A', 1, 'a'), subnet('PUBLIC_B', 2, 'b')],
  ...[subnet('APP_A', 11, 'a'), subnet('APP_B', 12, 'b')],
  ...[subnet('DB_A', 21, 'a'), subnet('DB_B', 22, 'b')],
  step('ec2 create-internet-gateway', { IGW: '$.InternetGateway.InternetGatewayId' }),
  'ec2 attach-internet-gateway --internet-gateway-id <IGW> --vpc-id <VPC>',
  table('PUBLIC_ROUTES'),
  'ec2 create-route --route-table-id <PUBLIC_ROUTES> --destination-cidr-block 0.0.0.0/0 --gateway-id <IGW>',
  ...[associate('PUBLIC_ROUTES', 'PUBLIC_A'), associate('PUBLIC_ROUTES', 'PUBLIC_B')],
  step('ec2 allocate-address --domain vpc', { ADDRESS: '$.AllocationId' }),
  step('ec2 create-nat-gateway --subnet-id <PUBLIC_A> --allocation-id <ADDRESS>', { NAT: '$.NatGateway.NatGatewayId' }),
  'ec2 wait nat-gateway-available --nat-gateway-ids <NAT>',
  table('APP_ROUTES'),
  'ec2 create-route --route-table-id <APP_ROUTES> --destination-cidr-block 0.0.0.0/0 --nat-gateway-id <NAT>',
  ...[associate('APP_ROUTES', 'APP_A'), associate('APP_ROUTES', 'APP_B')],
  ...[group('LB_SG', 'balancer'), admit('LB_SG', 80, '--cidr 0.0.0.0/0')],
  ...[group('APP_SG', 'app'), admit('APP_SG', 80, '--source-group <LB_SG>')],
  ...[group('DB_SG', 'database'), admit('DB_SG', 5432, '--source-group <APP_SG>')],
  'rds create-db-subnet-group --db-subnet-group-name shop-<DEPLOY_ID> --db-subnet-group-description shop --subnet-ids <DB_A> <DB_B>',
  'rds create-db-instance --db-instance-identifier shop-<DEPLOY_ID> --engine postgres --db-instance-class db.t4g.micro --allocated-storage 20 --master-username shop --manage-master-user-password --db-subnet-group-name shop-<DEPLOY_ID> --vpc-security-group-ids <DB_SG> --no-publicly-accessible',
  'rds wait db-instance-available --db-instance-identifier shop-<DEPLOY_ID>',
  step('iam create-role --role-name app-<DEPLOY_ID> --assume-role-policy-document', trustPolicy('ec2')),
  'iam attach-role-policy --role-name app-<DEPLOY_ID> --policy-arn arn:aws:iam::aws:policy/AmazonSSMManagedInstanceCore',
  'iam create-instance-profile --instance-profile-name app-<DEPLOY_ID>',
  'iam add-role-to-instance-profile --instance-profile-name app-<DEPLOY_ID> --role-name app-<DEPLOY_ID>',
  step('elbv2 create-target-group --name app-<DEPLOY_ID> --protocol HTTP --port 80 --vpc-id <VPC>', {
    TARGETS: '$.TargetGroups[0].TargetGroupArn',
  }),
  step('elbv2 create-load-balancer --name shop-<DEPLOY_ID> --subnets <PUBLIC_A> <PUBLIC_B> --security-groups <LB_SG>', {
    LB: '$.LoadBalancers[0].LoadBalancerArn',
  }),
  'elbv2 wait load-balancer-available --load-balancer-arns <LB>',
  'elbv2 create-listener --load-balancer-arn <LB> --protocol HTTP --port 80 --default-actions Type=forward,TargetGroupArn=<TARGETS>',
  step('ssm get-parameter --name /aws/service/ami-amazon-linux-latest/al2023-ami-kernel-default-x86_64', {
    AMI: '$.Parameter.Value',
  }),
  step(
    'ec2 create-launch-template --launch-template-name app-<DEPLOY_ID> --launch-template-data',
    JSON.stringify(TEMPLATE),
    { TEMPLATE: '$.LaunchTemplate.LaunchTemplateId' },
  ),
  'autoscaling create-auto-scaling-group --auto-scaling-group-name app-<DEPLOY_ID> --launch-template LaunchTemplateId=<TEMPLATE> --min-size 2 --max-size 4 --vpc-zone-identifier <APP_A>,<APP_B> --target-group-arns <TARGETS>',
  'autoscaling put-scaling-policy --auto-scaling-group-name app-<DEPLOY_ID> --policy-name cpu --policy-type TargetTrackingScaling --target-tracking-configuration PredefinedMetricSpecification={PredefinedMetricType=ASGAverageCPUUtilization},TargetValue=50',
  'logs create-log-group --log-group-name /shop/<DEPLOY_ID>',
]);

const SLOW = {
  nat: ['CreateNatGateway', 'DescribeNatGateways', '>available<', '>pending<'],
  balancer: ['CreateLoadBalancer', 'DescribeLoadBalancers', '>active<', '>provisioning<'],
  database: ['CreateDBInstance', 'DescribeDBInstances', '>available<', '>creating<'],
};

/** A fault for the proxy: each call takes `ms`, and each of these resources is not ready for its number of seconds. */
export function slowResources(seconds, ms = 0) {
  const readyAt = {};
  return async ({ action }, forward) => {
    await sleep(ms);
    const reply = await forward();
    for (const [name, [create, describe, ready, pending]] of Object.entries(SLOW)) {
      if (action === create) readyAt[name] = Date.now() + (seconds[name] ?? 0) * 1000;
      if (action !== describe || Date.now() >= readyAt[name]) continue;
      const { 'content-length': _, ...headers } = reply.headers;
      return { ...reply, headers, body: String(reply.body).replaceAll(ready, pending) };
    }
    return reply;
  };
}
