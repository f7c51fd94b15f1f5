import { expect, test } from 'vitest';
import { resourceTable, shortId } from '../../src/cli/render/resource-table.ts';

const made = (title, subject, value, more) => ({
  step: 1,
  title,
  subject,
  values: value ? { VALUE: value } : {},
  ...more,
});

test.each([
  ['arn:aws:sns:us-east-1:111111111111:alerts', 'alerts'],
  ['arn:aws:iam::111111111111:role/app', 'app'],
  ['arn:aws:lambda:us-east-1:111111111111:function:resize', 'resize'],
  ['arn:aws:s3:::logs', 'logs'],
  ['https://sqs.us-east-1.amazonaws.com/111111111111/orders', 'orders'],
  ['https://abc.execute-api.us-east-1.amazonaws.com', 'https://abc.execute-api.us-east-1.amazonaws.com'],
  ['/aws/lambda/resize', '/aws/lambda/resize'],
])('%s is shortened to %s', (text, short) => {
  expect(shortId(text)).toBe(short);
});

test('a row has a type, a name, and an id unless that repeats the name', () => {
  const rows = [
    made('ec2 create-security-group', 'web', 'sg-0123'),
    made('sqs create-queue', 'orders', 'https://sqs.us-east-1.amazonaws.com/111111111111/orders'),
    made('ec2 create-internet-gateway', '', 'igw-0123'),
    made('pubsub topics create', 'news', undefined, { adopted: true }),
  ];
  expect(resourceTable(rows, 80)).toEqual([
    'ec2 security group    web       sg-0123',
    'sqs queue             orders',
    'ec2 internet gateway  igw-0123',
    'pubsub topics         news      (was already there)',
  ]);
});

test.each([20, 40, 77])('no line is wider than %i, and many resources take a line a type', (width) => {
  const many = Array.from({ length: 200 }, (_, i) => made(`ec2 create-${i % 2 ? 'subnet' : 'volume'}`, `name-${i}`));
  const long = [made('elbv2 create-load-balancer', 'x'.repeat(90), 'y'.repeat(90))];
  expect(resourceTable(many, width)).toHaveLength(2);
  for (const line of [...resourceTable(many, width), ...resourceTable(long, width)])
    expect(line.length).toBeLessThanOrEqual(width);
});
