import type { CreateUserPoolRequest } from '@aws-sdk/client-cognito-identity-provider';
import { TAG_CALLS, tagSteps } from '../types/tag-calls.ts';
import { type UpdateContext, updatable } from './definition.ts';
import { editsBetween, everySetting, nameIn, without } from './edits.ts';

const LIFETIMES = ['RefreshTokenValidity', 'AccessTokenValidity', 'IdTokenValidity'] as const;

/** A description has some settings in an older form too, and an update may not give two that disagree. */
function poolSettings(context: UpdateContext<CreateUserPoolRequest>): CreateUserPoolRequest {
  const { whole, changed } = context;
  const {
    SmsVerificationMessage,
    EmailVerificationMessage,
    EmailVerificationSubject,
    VerificationMessageTemplate,
    AdminCreateUserConfig: config,
    ...rest
  } = everySetting(context);
  const older = { SmsVerificationMessage, EmailVerificationMessage, EmailVerificationSubject };
  const usesOlder =
    !whole.VerificationMessageTemplate &&
    Object.keys(older).some((name) => name in whole || changed.some((other) => other === name));
  return {
    ...rest,
    ...(usesOlder ? older : { VerificationMessageTemplate }),
    AdminCreateUserConfig: config && { ...config, UnusedAccountValidityDays: undefined },
  };
}

export const COGNITO = [
  updatable('cognito-idp', 'createUserPool', {
    cloudFormation: 'AWS::Cognito::UserPool',
    replacedBy: ['AliasAttributes', 'UsernameAttributes', 'UsernameConfiguration'],
    inPlace: [
      {
        members: [
          ...(['PoolName', 'Policies', 'DeletionProtection', 'LambdaConfig', 'AutoVerifiedAttributes'] as const),
          ...(['SmsVerificationMessage', 'EmailVerificationMessage', 'EmailVerificationSubject'] as const),
          ...(['VerificationMessageTemplate', 'SmsAuthenticationMessage', 'MfaConfiguration', 'UserPoolTier'] as const),
          ...([
            'UserAttributeUpdateSettings',
            'DeviceConfiguration',
            'EmailConfiguration',
            'SmsConfiguration',
          ] as const),
          ...(['AdminCreateUserConfig', 'UserPoolAddOns', 'AccountRecoverySetting'] as const),
        ],
        handlesDropped: true,
        steps: (aws, context) => [aws.step('updateUserPool', { ...poolSettings(context), UserPoolId: context.id })],
      },
      {
        defaults: { Schema: [] },
        // Attributes can only be added.
        steps: (aws, { id: UserPoolId, before, target }) =>
          without(before.Schema, target.Schema).length > 0 ||
          without(target.Schema, before.Schema).some(({ Required }) => Required)
            ? undefined
            : without(target.Schema, before.Schema).map((one) =>
                aws.step('addCustomAttributes', { UserPoolId, CustomAttributes: [one] }),
              ),
      },
      {
        defaults: { UserPoolTags: {} },
        steps: (aws, { before, target, found }) =>
          tagSteps(
            aws,
            TAG_CALLS.cognito,
            nameIn(found, 'Arn'),
            editsBetween(before.UserPoolTags, target.UserPoolTags),
          ),
      },
    ],
  }),
  updatable('cognito-idp', 'createUserPoolClient', {
    cloudFormation: 'AWS::Cognito::UserPoolClient',
    replacedBy: ['GenerateSecret'],
    inPlace: [
      {
        members: [
          'ClientName',
          ...LIFETIMES,
          ...(['TokenValidityUnits', 'ReadAttributes', 'WriteAttributes', 'ExplicitAuthFlows'] as const),
          ...(['SupportedIdentityProviders', 'CallbackURLs', 'LogoutURLs', 'DefaultRedirectURI'] as const),
          ...(['AllowedOAuthFlows', 'AllowedOAuthScopes', 'AllowedOAuthFlowsUserPoolClient'] as const),
          ...(['AnalyticsConfiguration', 'PreventUserExistenceErrors', 'EnableTokenRevocation'] as const),
          ...(['EnablePropagateAdditionalUserContextData', 'AuthSessionValidity', 'RefreshTokenRotation'] as const),
        ],
        handlesDropped: true,
        steps(aws, context) {
          // A lifetime that the client has now would mean something else in other units.
          const lifetimes = context.changed.includes('TokenValidityUnits') ? LIFETIMES : [];
          const { ClientSecret: _, ...settings } = everySetting({
            ...context,
            changed: [...context.changed, ...lifetimes],
          });
          return [aws.step('updateUserPoolClient', { ...settings, ClientId: context.id })];
        },
      },
    ],
  }),
];
