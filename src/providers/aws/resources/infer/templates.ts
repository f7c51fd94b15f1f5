import { asList, canonical, dig, isObject, type Json, type JsonObject, own, tryJson } from '../../../../base/json.ts';
import { loadNow } from '../../../../base/lazy.ts';
import { words } from '../../../../base/text.ts';

export interface Template {
  Resources: JsonObject;
  Parameters: JsonObject;
}

/** Reads a template in JSON or YAML, with short forms such as `!Ref` spelt out. */
export function parseTemplate(text: Json | undefined): Template | undefined {
  const parsed = typeof text === 'string' ? (tryJson(text) ?? fromYaml(text)) : text;
  const [[Resources], [Parameters]] = [dig(parsed, 'Resources'), dig(parsed, 'Parameters')];
  return isObject(Resources) ? { Resources, Parameters: isObject(Parameters) ? Parameters : {} } : undefined;
}

export const noEchoParameters = (template: Template | undefined): string[] =>
  Object.entries(template?.Parameters ?? {}).flatMap(([name, declared]) =>
    String(dig(declared, 'NoEcho')).toLowerCase() === 'true' ? name : [],
  );

export const parameterDefaults = (template: Template | undefined): JsonObject =>
  Object.fromEntries(
    Object.entries(template?.Parameters ?? {}).flatMap(([name, declared]) => {
      const values = dig(declared, 'Default');
      return values.length > 0 ? [[name, values.join(',')]] : [];
    }),
  );

function fromYaml(text: string): Json | undefined {
  const { parseDocument, isMap, isSeq, isScalar, isAlias } = loadNow('yaml');
  const document = parseDocument(text, { logLevel: 'silent' });
  const convert = (node: unknown): Json => {
    if (isAlias(node)) return convert(node.resolve(document));
    if (!isMap(node) && !isSeq(node) && !isScalar(node)) return null;
    const value: Json = isMap(node)
      ? Object.fromEntries(node.items.map(({ key, value: item }) => [String(key), convert(item)]))
      : isSeq(node)
        ? node.items.map(convert)
        : JSON.parse(JSON.stringify(node.value ?? null));
    const name = node.tag?.startsWith('!') ? node.tag.slice(1) : undefined;
    return name ? { [['Ref', 'Condition'].includes(name) ? name : `Fn::${name}`]: value } : value;
  };
  return document.errors.length === 0 ? convert(document.contents) : undefined;
}

/** By type, properties that always force a replacement. The change set at apply knows them all. */
const FORCE_REPLACEMENT: Record<string, string> = {
  'AWS::DynamoDB::Table': 'TableName KeySchema',
  'AWS::S3::Bucket': 'BucketName',
  'AWS::SQS::Queue': 'QueueName FifoQueue',
  'AWS::SNS::Topic': 'TopicName FifoTopic',
  'AWS::Kinesis::Stream': 'Name',
  'AWS::Logs::LogGroup': 'LogGroupName',
  'AWS::Lambda::Function': 'FunctionName',
  'AWS::IAM::Role': 'RoleName Path',
  'AWS::ECR::Repository': 'RepositoryName',
  'AWS::SecretsManager::Secret': 'Name',
  'AWS::SSM::Parameter': 'Name',
  'AWS::RDS::DBInstance': 'DBInstanceIdentifier DBName MasterUsername StorageEncrypted',
  'AWS::RDS::DBCluster': 'DBClusterIdentifier DatabaseName',
  'AWS::EFS::FileSystem': 'Encrypted PerformanceMode',
  'AWS::EC2::VPC': 'CidrBlock',
  'AWS::EC2::Subnet': 'CidrBlock AvailabilityZone',
  'AWS::EC2::Instance': 'ImageId SubnetId',
};

/** Two expressions may have one value, so only values that are spelt out are compared. */
const isSpeltOut = (value: Json | undefined): boolean => !/"(Ref|Fn::\w+)"|\{\{resolve:/.test(canonical(value ?? null));

/** What a new template deletes or replaces of the resources that a stack has. */
export function destroyedBy(before: JsonObject, after: JsonObject): string[] {
  return Object.entries(before).flatMap(([id, was]) => {
    const [type] = dig(was, 'Type');
    const now = own(after, id);
    if (now === undefined)
      return dig(was, 'DeletionPolicy').some((policy) => String(policy).startsWith('Retain'))
        ? []
        : `${id} (${type}) is deleted`;
    const forcing = words(own(FORCE_REPLACEMENT, String(type)) ?? '').filter((name) => {
      const values = [was, now].map((one) => asList(dig(one, 'Properties', name)).filter((value) => value !== false));
      return values.every(isSpeltOut) && canonical(values[0]) !== canonical(values[1]);
    });
    return forcing.length > 0 ? `${id} (${type}) is replaced, since its ${forcing.join(' and ')} changes` : [];
  });
}
