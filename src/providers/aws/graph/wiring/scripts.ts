import { own } from '../../../../base/json.ts';
import { words } from '../../../../base/text.ts';

/** By the AWS commands that start-up scripts run most: the actions of which the instance's role needs at least one. */
const ACTIONS: Record<string, string> = {
  'secretsmanager get-secret-value': 'secretsmanager:GetSecretValue',
  'ssm get-parameter': 'ssm:GetParameter',
  'ssm get-parameters': 'ssm:GetParameters',
  'ssm get-parameters-by-path': 'ssm:GetParametersByPath',
  'ecr get-login-password': 'ecr:GetAuthorizationToken',
  's3 cp': 's3:GetObject s3:PutObject',
  's3 sync': 's3:GetObject s3:PutObject',
};

/** The calls to AWS that user data makes with the instance's own credentials. */
export function callsInScript(script: string): { service: string; actions: string[] }[] {
  if (/AWS_ACCESS_KEY_ID|aws configure|--profile|--no-sign-request/.test(script)) return [];
  return [...script.replace(/^\s*#.*$/gm, '').matchAll(/\baws (\w+) ([\w-]+)/g)].flatMap(
    ([, service = '', operation]) => {
      const actions = own(ACTIONS, `${service} ${operation}`);
      return actions ? { service, actions: words(actions) } : [];
    },
  );
}
