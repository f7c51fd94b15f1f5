import type { Cloud } from '../../cloud.ts';

export const secretSources = 'write secretsmanager:NAME, secretsmanager:NAME#KEY or ssm:NAME';

export const secretRead: Cloud['secretRead'] = (source) => {
  const [, store, name = '', key] = /^(secretsmanager|ssm):([^#]+)(?:#(.+))?$/.exec(source) ?? [];
  if (store === 'ssm')
    return { args: ['ssm', 'get-parameter', `--name=${name}`, '--with-decryption'], path: '$.Parameter.Value', key };
  return store === 'secretsmanager'
    ? { args: [store, 'get-secret-value', `--secret-id=${name}`], path: '$.SecretString', key }
    : undefined;
};
