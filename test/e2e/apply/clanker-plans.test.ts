import { expect, test } from 'vitest';
import { example, planOf, step } from '../../support/plans.ts';
import { VERSIONS, world } from '../../support/world.ts';

const ENCRYPTION = '{"Rules":[{"ApplyServerSideEncryptionByDefault":{"SSEAlgorithm":"AES256"}}]}';

test.each(VERSIONS)("Clanker's S3 example runs, though $.Location is no bucket name (%s)", async (version) => {
  const w = await world({ version });
  const { result } = await w.apply({
    version: 1,
    createdAt: '2026-03-01T10:30:00Z',
    provider: 'aws',
    question: 'A bucket for logs',
    commands: [
      step('s3api create-bucket --bucket my-logs-<DEPLOY_ID> --region us-east-1', { BUCKET_NAME: '$.Location' }),
      step('s3api put-bucket-encryption --bucket <BUCKET_NAME> --server-side-encryption-configuration', ENCRYPTION),
    ],
  });
  expect(result.status).toBe('done');
  const [{ Name }] = (await w.aws('s3 list-buckets')).Buckets;
  expect(Name).toMatch(/^my-logs-[a-f][0-9a-f]{7}$/);
  expect(await w.aws('s3 get-bucket-encryption', { Bucket: Name })).toMatchObject({
    ServerSideEncryptionConfiguration: JSON.parse(ENCRYPTION),
  });
});

test("a plan in Clanker's looser forms runs", async () => {
  const w = await world();
  const { exitCode } = await w.apply({
    version: 1,
    capabilities: { x: true },
    commands: [
      step('aws sns create-topic --name alerts-<YOUR_ACCOUNT_ID>-<AWS_REGION>'),
      step('aws sqs create-queue --queue-name jobs --no-cli-pager'),
      step(
        'sqs get-queue-attributes --queue-url <QUEUE_URL> --attribute-names QueueArn --query Attributes.QueueArn --output text',
        { QUEUE_ARN: '$' },
      ),
      step('sns subscribe --topic-arn <TOPIC_ARN> --protocol sqs --notification-endpoint ${QUEUE_ARN}'),
    ],
  });
  expect(exitCode).toBe(0);
  expect((await w.aws('sns list-subscriptions')).Subscriptions).toMatchObject([
    {
      TopicArn: expect.stringMatching(`alerts-${w.account}-us-east-1$`),
      Endpoint: `arn:aws:sqs:us-east-1:${w.account}:jobs`,
    },
  ]);
});

test('a bucket is made in the region of the run, whichever that is', async () => {
  const w = await world();
  const plan = planOf([
    's3api create-bucket --bucket a-<DEPLOY_ID>',
    's3api create-bucket --bucket b-<DEPLOY_ID> --region us-east-1 --create-bucket-configuration LocationConstraint=us-east-1',
  ]);
  expect((await w.apply(plan, '--region', 'eu-west-1')).exitCode).toBe(0);
  const { Buckets } = await w.aws('s3 list-buckets');
  const places = await Promise.all(Buckets.map(({ Name }) => w.aws('s3 get-bucket-location', { Bucket: Name })));
  expect(places.map((place) => place.LocationConstraint)).toEqual(['eu-west-1', null]);
});

test('the end says what was made, and outputs go to stdout', async () => {
  const w = await world();
  const { stdout, stderr } = await w.startApply({ ...example('sqs-dlq'), outputs: { alerts: '<TOPIC_ARN>' } });
  expect(stdout).toBe(`alerts = arn:aws:sns:us-east-1:${w.account}:orders-dlq-alerts`);
  expect(stderr).toMatch(/Resources .*\n {2}sqs queue +orders-dlq\n/);
  expect(stderr).toContain('Done: 5 steps');
  expect(stderr).not.toContain('\x1b');
});
