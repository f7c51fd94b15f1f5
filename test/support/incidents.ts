import { trustPolicy } from './plans.ts';

const NAMES = 'cart search login profile email images orders stock prices reviews tax refunds'.split(' ');

/** Fills an account with 74 healthy resources, and five incidents. */
export async function plantIncidents({ aws }) {
  const Role = (await aws('iam create-role', { RoleName: 'app', AssumeRolePolicyDocument: trustPolicy('lambda') })).Role
    .Arn;
  const [{ VpcId }] = (await aws('ec2 describe-vpcs')).Vpcs;
  const log = async (name, ...messages) => {
    const place = { logGroupName: `/aws/lambda/${name}`, logStreamName: 's' };
    await aws('logs create-log-group', { logGroupName: place.logGroupName });
    await aws('logs create-log-stream', place);
    await aws('logs put-log-events', {
      ...place,
      logEvents: messages.map((message) => ({ timestamp: Date.now() - 60_000, message })),
    });
  };
  const group = async (GroupName, port) => {
    const { GroupId } = await aws('ec2 create-security-group', { GroupName, Description: 'x', VpcId });
    await aws('ec2 authorize-security-group-ingress', {
      GroupId,
      IpProtocol: 'tcp',
      FromPort: port,
      ToPort: port,
      CidrIp: '0.0.0.0/0',
    });
  };
  const alarm = (AlarmName) =>
    aws('cloudwatch put-metric-alarm', {
      AlarmName,
      Namespace: 'App',
      MetricName: 'Load',
      Statistic: 'Sum',
      Period: 60,
      EvaluationPeriods: 1,
      Threshold: 9,
      ComparisonOperator: 'GreaterThanThreshold',
    });
  const fn = (FunctionName) =>
    aws('lambda create-function', {
      FunctionName,
      Role,
      PackageType: 'Image',
      Code: { ImageUri: '1.dkr.ecr.us-east-1.amazonaws.com/a:1' },
      Environment: { Variables: { DSN: 'canary-in-the-environment' } },
    });
  const targets = async (Name) => {
    const [{ TargetGroupArn }] = (await aws('elbv2 create-target-group', { Name, Protocol: 'HTTP', Port: 80, VpcId }))
      .TargetGroups;
    const [{ InstanceId }] = (await aws('ec2 run-instances', { ImageId: 'ami-12c6146b', MinCount: 1, MaxCount: 1 }))
      .Instances;
    await aws('elbv2 register-targets', { TargetGroupArn, Targets: [{ Id: InstanceId }] });
    return InstanceId;
  };
  for (const name of NAMES) {
    await fn(name);
    await log(name, 'START', `${name} handled 1 request`);
    await aws('sqs create-queue', { QueueName: name });
    await aws('s3 create-bucket', { Bucket: `${name}-${VpcId}` });
    await group(name, 443);
    await alarm(`${name}-load`);
  }
  await targets('well');

  await fn('checkout');
  await log('checkout', 'START', 'ERROR AccessDenied on table payments, with password=canary-in-a-log \u001b[31m');
  await aws('cloudwatch put-metric-data', {
    Namespace: 'AWS/Lambda',
    MetricData: [{ MetricName: 'Errors', Value: 41, Dimensions: [{ Name: 'FunctionName', Value: 'checkout' }] }],
  });
  const { QueueUrl } = await aws('sqs create-queue', { QueueName: 'shipping' });
  for (let batch = 0; batch < 12; batch++)
    await aws('sqs send-message-batch', {
      QueueUrl,
      Entries: NAMES.slice(0, 10).map((Id) => ({ Id, MessageBody: Id })),
    });
  await aws('ec2 stop-instances', { InstanceIds: [await targets('storefront')] });
  await group('bastion', 22);
  await alarm('disk-full');
  await aws('cloudwatch set-alarm-state', {
    AlarmName: 'disk-full',
    StateValue: 'ALARM',
    StateReason: 'the disk is 97% full',
  });
}
