import { isMasked } from '../../../../resources/settings.ts';
import { TAG_CALLS, tagSteps } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { nameIn, tagsBy, withFlagOf } from './edits.ts';

export const APPLICATIONS = [
  updatable('cloudwatch', 'putMetricAlarm', { tags: tagsBy(TAG_CALLS.cloudwatch, 'AlarmArn') }),
  updatable('logs', 'createLogGroup', {
    cloudFormation: 'AWS::Logs::LogGroup',
    replacedBy: ['logGroupClass'],
    implied: { logGroupClass: 'STANDARD' },
    inPlace: [
      {
        defaults: { kmsKeyId: '' },
        steps: (aws, { request: { logGroupName }, target: { kmsKeyId } }) => [
          kmsKeyId
            ? aws.step('associateKmsKey', { logGroupName, kmsKeyId })
            : aws.step('disassociateKmsKey', { logGroupName }),
        ],
      },
      {
        defaults: { deletionProtectionEnabled: false },
        steps: (aws, { request, target: { deletionProtectionEnabled } }) => [
          aws.step('putLogGroupDeletionProtection', {
            logGroupIdentifier: request.logGroupName,
            deletionProtectionEnabled,
          }),
        ],
      },
      {
        members: [{ watched: 'retentionInDays' }],
        handlesDropped: true,
        steps: (aws, { request: { logGroupName }, watched: { retentionInDays: days } }) => [
          days
            ? aws.step('putRetentionPolicy', { logGroupName, retentionInDays: Number(days) })
            : aws.step('deleteRetentionPolicy', { logGroupName }),
        ],
      },
    ],
    tags: (aws, edits, { found }) => tagSteps(aws, TAG_CALLS.logs, nameIn(found, 'arn').replace(/:\*$/, ''), edits),
  }),
  updatable('stepfunctions', 'createStateMachine', {
    cloudFormation: 'AWS::StepFunctions::StateMachine',
    replacedBy: ['type'],
    implied: { type: 'STANDARD' },
    noEffect: ['publish', 'versionDescription'],
    inPlace: [
      {
        members: ['definition', 'roleArn'],
        defaults: {
          loggingConfiguration: { level: 'OFF', includeExecutionData: false },
          tracingConfiguration: { enabled: false },
          encryptionConfiguration: { type: 'AWS_OWNED_KEY' },
        },
        // The call is refused unless it has a definition or a role.
        steps: (aws, { request: { publish, versionDescription }, settings: { roleArn }, target, found }) => [
          aws.step('updateStateMachine', {
            roleArn,
            ...target,
            publish,
            versionDescription,
            stateMachineArn: nameIn(found, 'stateMachineArn'),
          }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.stepfunctions, 'stateMachineArn'),
  }),
  updatable('cloudformation', 'createStack', {
    cloudFormation: 'AWS::CloudFormation::Stack',
    noEffect: [
      'Capabilities',
      'ResourceTypes',
      'DisableRollback',
      'OnFailure',
      'TimeoutInMinutes',
      'RetainExceptOnCreate',
    ],
    inPlace: [
      {
        members: ['TemplateBody', 'TemplateURL', 'Parameters', 'RoleARN'],
        defaults: { Tags: [], NotificationARNs: [], RollbackConfiguration: {} },
        handlesDropped: true,
        steps(aws, { request, target, changed, step }) {
          // A stack that has had a role always has one.
          if (changed.includes('RoleARN') && !target.RoleARN) return undefined;
          // The parameters are the request's, since a description hides those that are secret.
          const { StackName, TemplateBody, TemplateURL, Parameters, Capabilities, ResourceTypes } = request;
          const input = { ...target, StackName, TemplateURL, Parameters, Capabilities, ResourceTypes };
          // The journal does not keep a long template.
          const update = isMasked(TemplateBody)
            ? withFlagOf(step, '--template-body', aws.step('updateStack', { ...input, TemplateBody: undefined }))
            : aws.step('updateStack', { ...input, TemplateBody });
          return update && [update, aws.wait('stack-update-complete', 'describeStacks', { StackName })];
        },
      },
      {
        members: ['StackPolicyBody', 'StackPolicyURL'],
        steps: (aws, { request: { StackName }, target }) => [aws.step('setStackPolicy', { ...target, StackName })],
      },
      {
        defaults: { EnableTerminationProtection: false },
        steps: (aws, { request: { StackName }, target: { EnableTerminationProtection } }) => [
          aws.step('updateTerminationProtection', { StackName, EnableTerminationProtection }),
        ],
      },
    ],
  }),
];
