// What the set-ups share. Each resource is tagged with its environment.
export const ACCOUNT = '123456789012';
export const REGION = 'us-east-1';
export const arnOf = (service, name) => `arn:aws:${service}:${REGION}:${ACCOUNT}:${name}`;
export const policyOf = (...Statement) => JSON.stringify({ Version: '2012-10-17', Statement });
export const tagList = (tags) => Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));

export async function createRole(aws, RoleName, env, Service = 'lambda.amazonaws.com') {
  const { Role } = await aws('iam create-role', {
    RoleName,
    AssumeRolePolicyDocument: policyOf({ Effect: 'Allow', Principal: { Service }, Action: 'sts:AssumeRole' }),
    Tags: tagList({ env }),
  });
  return Role.Arn;
}

export async function createFunction(aws, FunctionName, env, Role, Variables = {}) {
  const { FunctionArn } = await aws('lambda create-function', {
    ...{ FunctionName, Role, Runtime: 'python3.12', Handler: 'app.handler', Timeout: 20, MemorySize: 512 },
    // The emulator does not open the archive.
    Code: { ZipFile: FunctionName },
    Environment: { Variables },
    Tags: { env },
  });
  return FunctionArn;
}

export async function createBucket(aws, Bucket, env, tags = {}) {
  await aws('s3 create-bucket', { Bucket });
  await aws('s3 put-bucket-tagging', { Bucket, Tagging: { TagSet: tagList({ env, ...tags }) } });
}

export async function createQueue(aws, QueueName, env, Attributes = {}) {
  await aws('sqs create-queue', { QueueName, Attributes: { VisibilityTimeout: '120', ...Attributes }, tags: { env } });
  return arnOf('sqs', QueueName);
}

export async function createTopic(aws, Name, env) {
  return (await aws('sns create-topic', { Name, Tags: tagList({ env }) })).TopicArn;
}

/** A statement that lets a service send to a queue on behalf of one resource. */
export const sendStatement = (Sid, { service, source, queue }) => ({
  Sid,
  Effect: 'Allow',
  Principal: { Service: service },
  Action: 'sqs:SendMessage',
  Resource: queue,
  Condition: { ArnEquals: { 'aws:SourceArn': source } },
});
