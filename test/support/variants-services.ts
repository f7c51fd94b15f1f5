import { allowing, at, type Family, flag, tagList, tagMap } from './variants.ts';

// Parameters that the emulator ignores or refuses in an update are left out.

const arn = (service: string, name: string): string => `arn:aws:${service}:<REGION>:<ACCOUNT_ID>:${name}`;
const machine = (name: string) => ({ StartAt: name, States: { [name]: { Type: 'Pass', End: true } } });
const template = (name: string) => ({
  Resources: { Topic: { Type: 'AWS::SNS::Topic', Properties: { TopicName: 'extra' } } },
  Outputs: { Name: { Value: name } },
});

export const SERVICES: Record<string, Family> = {
  secrets: ({ pick, maybe, tags }) => [
    at('spare-key', 'kms create-key --description spare', { SPARE_KEY: '$.KeyMetadata.KeyId' }),
    at(
      'key',
      'kms create-key',
      maybe('--description', 'one', 'two'),
      flag('--policy', allowing(pick('kms:*', 'kms:Put*'), { Resource: '*', Principal: { AWS: '<ACCOUNT_ID>' } })),
      tagList(tags(), 'TagKey', 'TagValue'),
      { KEY: '$.KeyMetadata.KeyId' },
    ),
    pick(false, at('key-tags', 'kms tag-resource --key-id <SPARE_KEY> --tags TagKey=a,TagValue=1')),
    at('key-alias', `kms create-alias --alias-name alias/app --target-key-id ${pick('<KEY>', '<SPARE_KEY>')}`),
    at(
      'secret',
      `secretsmanager create-secret --name token --secret-string ${pick('first-value', 'second-value')}`,
      flag('--description', pick('one', 'two')),
      tagList(tags()),
    ),
    pick(false, at('secret-tags', 'secretsmanager tag-resource --secret-id token --tags Key=a,Value=1')),
    at(
      'parameter',
      `ssm put-parameter --name /app/colour --type String --value ${pick('red', 'blue')}`,
      tagList(tags()),
    ),
  ],
  monitoring: ({ pick, maybe, tags }) => [
    at('logs', 'logs create-log-group --log-group-name /app', tagMap(tags())),
    pick(
      false,
      ...[7, 30].map((days) =>
        at('log-retention', `logs put-retention-policy --log-group-name /app --retention-in-days ${days}`),
      ),
    ),
    pick(false, at('log-tags', `logs tag-resource --resource-arn ${arn('logs', 'log-group:/app')} --tags a=1`)),
    at(
      'alarm',
      'cloudwatch put-metric-alarm --alarm-name errors --namespace App --metric-name Errors --statistic Sum --period 60',
      `--evaluation-periods 1 --comparison-operator GreaterThanThreshold --threshold ${pick(1, 5)}`,
      maybe('--alarm-description', 'one'),
      tagList(tags()),
    ),
  ],
  applications: ({ pick, maybe, tags }) => [
    at(
      'machine',
      'stepfunctions create-state-machine --name flow --role-arn <RUNNER>',
      flag('--definition', machine(pick('One', 'Two'))),
      maybe('--tracing-configuration', { enabled: true }),
      tagList(tags(), 'key', 'value'),
    ),
    at(
      'stack',
      'cloudformation create-stack --stack-name extras',
      flag('--template-body', template(pick('first', 'second'))),
    ),
    at(
      'repository',
      'ecr create-repository --repository-name app',
      maybe('--image-tag-mutability', 'IMMUTABLE'),
      maybe('--image-scanning-configuration', { scanOnPush: true }),
      tagList(tags()),
    ),
    at(
      'pool',
      'cognito-idp create-user-pool --pool-name people',
      flag('--policies', { PasswordPolicy: { MinimumLength: pick(10, 12) } }),
      { POOL: '$.UserPool.Id' },
    ),
    at(
      'client',
      `cognito-idp create-user-pool-client --user-pool-id <POOL> --client-name ${pick('web', 'site')}`,
      `--callback-urls https://example.com/${pick('a', 'b')}`,
    ),
  ],
};
