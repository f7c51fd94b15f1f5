import { planOf, step, trustPolicy } from './plans.ts';

const json = JSON.stringify;
const READ = json({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Action: 'sqs:ReceiveMessage', Resource: '<QUEUE_ARN>' }],
});
const RECORD = { Name: 'www.shop.test', Type: 'A', TTL: 60, ResourceRecords: [{ Value: '10.0.0.1' }] };
export const AMI = 'ami-12c6146b';

/** Forty changes over twelve services, with each kind of evidence: markers, tokens, names and none needed. */
export const shop = planOf(
  [
    step('ec2 create-vpc --cidr-block 10.0.0.0/16 --tag-specifications ResourceType=vpc,Tags=[{Key=Name,Value=shop}]', {
      VPC: '$.Vpc.VpcId',
    }),
    'ec2 modify-vpc-attribute --vpc-id <VPC> --enable-dns-hostnames',
    step('ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.1.0/24 --availability-zone us-east-1a', {
      SUBNET_A: '$.Subnet.SubnetId',
    }),
    step('ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.2.0/24 --availability-zone us-east-1b', {
      SUBNET_B: '$.Subnet.SubnetId',
    }),
    step('ec2 create-internet-gateway', { IGW: '$.InternetGateway.InternetGatewayId' }),
    'ec2 attach-internet-gateway --internet-gateway-id <IGW> --vpc-id <VPC>',
    step('ec2 create-route-table --vpc-id <VPC>', { ROUTES: '$.RouteTable.RouteTableId' }),
    'ec2 create-route --route-table-id <ROUTES> --destination-cidr-block 0.0.0.0/0 --gateway-id <IGW>',
    step('ec2 associate-route-table --route-table-id <ROUTES> --subnet-id <SUBNET_A>', { LINK: '$.AssociationId' }),
    step('ec2 allocate-address', { ADDRESS_A: '$.AllocationId' }),
    step('ec2 allocate-address', { ADDRESS_B: '$.AllocationId' }),
    step('ec2 create-nat-gateway --subnet-id <SUBNET_A> --allocation-id <ADDRESS_A>', {
      NAT: '$.NatGateway.NatGatewayId',
    }),
    step('ec2 create-security-group --group-name web --description web --vpc-id <VPC>', { GROUP: '$.GroupId' }),
    'ec2 authorize-security-group-ingress --group-id <GROUP> --protocol tcp --port 443 --cidr 10.0.0.0/8',
    step(
      `ec2 run-instances --image-id ${AMI} --instance-type t3.micro --subnet-id <SUBNET_B> --security-group-ids <GROUP>`,
      { SERVER: '$.Instances[0].InstanceId' },
    ),
    step('kms create-key --description shop', { KEY: '$.KeyMetadata.KeyId' }),
    'kms create-alias --alias-name alias/shop --target-key-id <KEY>',
    step('sqs create-queue --queue-name orders', { QUEUE: '$.QueueUrl' }),
    'sqs set-queue-attributes --queue-url <QUEUE> --attributes VisibilityTimeout=90',
    step('sns create-topic --name news', { TOPIC: '$.TopicArn' }),
    step('sns subscribe --topic-arn <TOPIC> --protocol sqs --notification-endpoint <QUEUE_ARN>', {
      SUBSCRIPTION: '$.SubscriptionArn',
    }),
    step('iam create-role --role-name worker --assume-role-policy-document', trustPolicy('lambda'), {
      ROLE: '$.Role.Arn',
    }),
    step('iam create-policy --policy-name reader --policy-document', READ, { POLICY: '$.Policy.Arn' }),
    'iam attach-role-policy --role-name worker --policy-arn <POLICY>',
    'iam create-user --user-name robot',
    step('iam create-access-key --user-name robot', { ROBOT_SECRET: '$.AccessKey.SecretAccessKey' }),
    step('secretsmanager create-secret --name robot --secret-string <ROBOT_SECRET>', { STORED: '$.ARN' }),
    's3api create-bucket --bucket shop-<ACCOUNT_ID>',
    's3api put-bucket-versioning --bucket shop-<ACCOUNT_ID> --versioning-configuration Status=Enabled',
    step(
      'dynamodb create-table --table-name carts --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH --billing-mode PAY_PER_REQUEST',
      { TABLE: '$.TableDescription.TableArn' },
    ),
    step(
      'lambda create-function --function-name worker --runtime python3.12 --handler app.run --role <ROLE> --zip-file fileb://-',
      { FUNCTION: '$.FunctionArn' },
    ),
    'lambda add-permission --function-name worker --statement-id news --action lambda:InvokeFunction --principal sns.amazonaws.com --source-arn <TOPIC>',
    step('lambda create-event-source-mapping --function-name worker --event-source-arn <QUEUE_ARN>', {
      MAPPING: '$.UUID',
    }),
    'logs create-log-group --log-group-name /shop',
    'logs put-retention-policy --log-group-name /shop --retention-in-days 7',
    step('apigatewayv2 create-api --name shop --protocol-type HTTP', { API: '$.ApiId' }),
    step(
      'apigatewayv2 create-integration --api-id <API> --integration-type AWS_PROXY --integration-uri <FUNCTION> --payload-format-version 2.0',
      { INTEGRATION: '$.IntegrationId' },
    ),
    step('route53 create-hosted-zone --name shop.test --caller-reference <DEPLOY_ID>', { ZONE: '$.HostedZone.Id' }),
    step(
      'route53 change-resource-record-sets --hosted-zone-id <ZONE> --change-batch',
      json({ Changes: [{ Action: 'CREATE', ResourceRecordSet: RECORD }] }),
      { CHANGE: '$.ChangeInfo.Id' },
    ),
    'ssm put-parameter --name /shop/table --type String --value <TABLE>',
  ].map((item) => JSON.parse(json(item).replaceAll('<QUEUE_ARN>', 'arn:aws:sqs:<REGION>:<ACCOUNT_ID>:orders'))),
);
shop.outputs = Object.fromEntries(
  shop.commands.flatMap(({ produces = {} }) => Object.keys(produces)).map((name) => [name, `<${name}>`]),
);

const ARN = (service, rest) => `arn:aws:${service}:<REGION>:<ACCOUNT_ID>:${rest}`;
const role = step('iam create-role --role-name service --assume-role-policy-document', trustPolicy('eks'), {
  ROLE: '$.Role.Arn',
});
const network = shop.commands.slice(0, 4);
const VISIBILITY = 'SampledRequestsEnabled=false,CloudWatchMetricsEnabled=false,MetricName=m';

/** Plans that between them make most of the kinds of resource that the example plans do not. */
export const SURVEYS = {
  network: [
    ...network,
    step('ec2 create-vpc --cidr-block 10.1.0.0/16', { PEER: '$.Vpc.VpcId' }),
    'ec2 create-vpc-peering-connection --vpc-id <VPC> --peer-vpc-id <PEER>',
    'ec2 create-vpc-endpoint --vpc-id <VPC> --vpc-endpoint-type Gateway --service-name com.amazonaws.us-east-1.s3',
    step('ec2 create-transit-gateway', { HUB: '$.TransitGateway.TransitGatewayId' }),
    'ec2 create-transit-gateway-vpc-attachment --transit-gateway-id <HUB> --vpc-id <VPC> --subnet-ids <SUBNET_A>',
    step('ec2 create-network-acl --vpc-id <VPC>', { ACL: '$.NetworkAcl.NetworkAclId' }),
    'ec2 create-network-acl-entry --network-acl-id <ACL> --rule-number 10 --protocol 6 --port-range From=443,To=443 --cidr-block 10.0.0.0/8 --rule-action allow --ingress',
    'ec2 create-egress-only-internet-gateway --vpc-id <VPC>',
    'ec2 associate-vpc-cidr-block --vpc-id <VPC> --cidr-block 10.7.0.0/16',
    'ec2 create-security-group --group-name twin --description d --vpc-id <VPC>',
    'ec2 create-security-group --group-name twin --description d --vpc-id <PEER>',
    'ec2 create-customer-gateway --type ipsec.1 --public-ip 192.0.2.1 --bgp-asn 65000',
    'ec2 create-vpn-gateway --type ipsec.1',
    'ec2 create-volume --availability-zone us-east-1a --size 1',
    step('ec2 create-key-pair --key-name door', { PRIVATE_KEY: '$.KeyMaterial' }),
    step('efs create-file-system', { FILES: '$.FileSystemId' }),
    'efs create-mount-target --file-system-id <FILES> --subnet-id <SUBNET_A>',
    'acm request-certificate --domain-name shop.test --validation-method DNS',
  ],
  data: [
    ...network,
    role,
    'rds create-db-subnet-group --db-subnet-group-name nets --db-subnet-group-description d --subnet-ids <SUBNET_A> <SUBNET_B>',
    'rds create-db-parameter-group --db-parameter-group-name tuned --db-parameter-group-family postgres16 --description d',
    'rds create-db-cluster --db-cluster-identifier aurora --engine aurora-postgresql --master-username admin1 --manage-master-user-password --db-subnet-group-name nets --deletion-protection',
    'rds create-db-instance --db-instance-identifier writer --db-cluster-identifier aurora --engine aurora-postgresql --db-instance-class db.t3.medium',
    'rds create-db-instance --db-instance-identifier lone --engine postgres --db-instance-class db.t3.micro',
    'rds modify-db-instance --db-instance-identifier lone --deletion-protection',
    'kinesis create-stream --stream-name clicks --shard-count 1',
    's3 mb s3://lake-<ACCOUNT_ID>',
    's3api put-object --bucket lake-<ACCOUNT_ID> --key raw/',
    'firehose create-delivery-stream --delivery-stream-name hose --extended-s3-destination-configuration RoleARN=<ROLE>,BucketARN=arn:aws:s3:::lake-<ACCOUNT_ID>',
    'glue create-database --database-input Name=lake',
    'glue create-table --database-name lake --table-input Name=clicks',
    'glue create-job --name etl --role <ROLE> --command Name=glueetl,ScriptLocation=s3://lake/etl.py',
    'glue create-crawler --name crawl --role <ROLE> --database-name lake --targets S3Targets=[{Path=s3://lake/raw}]',
    'athena create-work-group --name analysts',
  ],
  applications: [
    ...network,
    role,
    'eks create-cluster --name kube --role-arn <ROLE> --resources-vpc-config subnetIds=<SUBNET_A>,<SUBNET_B>',
    'eks create-nodegroup --cluster-name kube --nodegroup-name nodes --node-role <ROLE> --subnets <SUBNET_A>',
    'ecr create-repository --repository-name app',
    step('ecs register-task-definition --family app --container-definitions name=app,image=nginx,memory=64', {
      TASK: '$.taskDefinition.taskDefinitionArn',
    }),
    step('apigateway create-rest-api --name rest', { API: '$.id', ROOT: '$.rootResourceId' }),
    step('apigateway create-resource --rest-api-id <API> --parent-id <ROOT> --path-part a', { PATH: '$.id' }),
    'apigateway put-method --rest-api-id <API> --resource-id <PATH> --http-method GET --authorization-type NONE',
    step(
      'stepfunctions create-state-machine --name flow --role-arn <ROLE> --definition',
      json({ StartAt: 'A', States: { A: { Type: 'Succeed' } } }),
      { FLOW: '$.stateMachineArn' },
    ),
    'events create-event-bus --name bus',
    step('events put-rule --name all --event-bus-name bus --event-pattern', json({ source: ['app'] })),
    `events put-targets --rule all --event-bus-name bus --targets Id=1,Arn=${ARN('sqs', 'q')}`,
    step('cognito-idp create-user-pool --pool-name people', { POOL: '$.UserPool.Id' }),
    step('cognito-idp create-user-pool-client --user-pool-id <POOL> --client-name web', {
      CLIENT: '$.UserPoolClient.ClientId',
    }),
    'cognito-idp create-resource-server --user-pool-id <POOL> --identifier orders --name Orders --scopes ScopeName=read,ScopeDescription=d',
    step('efs create-file-system', { FILES: '$.FileSystemId' }),
    step(
      'efs put-file-system-policy --file-system-id <FILES> --policy',
      json({
        Version: '2012-10-17',
        Statement: [{ Effect: 'Allow', Principal: { AWS: '<ROLE>' }, Action: 'elasticfilesystem:ClientMount' }],
      }),
    ),
    'codebuild create-project --name build --source type=S3,location=b/k --artifacts type=NO_ARTIFACTS --environment type=LINUX_CONTAINER,image=i,computeType=BUILD_GENERAL1_SMALL --service-role <ROLE>',
    `wafv2 create-web-acl --name wall --scope REGIONAL --default-action Allow={} --visibility-config ${VISIBILITY}`,
    'wafv2 create-ip-set --name office --scope REGIONAL --ip-address-version IPV4 --addresses 192.0.2.0/24',
    step(
      'cloudformation create-stack --stack-name inner --template-body',
      json({ Resources: { T: { Type: 'AWS::SNS::Topic' } } }),
    ),
    'wafv2 create-ip-set --name home --scope REGIONAL --ip-address-version IPV4 --addresses 192.0.2.0/24',
    step('events put-rule --name more --event-bus-name bus --event-pattern', json({ source: ['other'] })),
    'ecs register-task-definition --family app --container-definitions name=app,image=nginx,memory=128',
    'ssm put-parameter --name /mode --type SecureString --value <POOL>',
    'iam create-group --group-name team',
    'iam create-user --user-name member',
    'iam add-user-to-group --group-name team --user-name member',
  ],
};
