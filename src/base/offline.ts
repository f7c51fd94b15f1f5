import { devNull } from 'node:os';

export type Environment = Record<string, string | undefined>;

// Nothing listens on the discard port, so a stray request fails on this machine.
const CLOSED_PORT = 'http://127.0.0.1:9';
const LOOPBACK = '127.0.0.1,localhost';

/** An environment in which AWS tools find no real credentials and can reach only loopback. */
export function offlineEnvironment(): Environment {
  const kept = Object.entries(process.env).filter(([name]) => !/^(AWS_|AMAZON_|BOTO_|MOTO_)|_proxy$/i.test(name));
  return {
    ...Object.fromEntries(kept),
    AWS_ACCESS_KEY_ID: 'testing',
    AWS_SECRET_ACCESS_KEY: 'testing',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    BOTO_CONFIG: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_DISABLE_HOST_PREFIX_INJECTION: 'true',
    AWS_PAGER: '',
    HTTP_PROXY: CLOSED_PORT,
    HTTPS_PROXY: CLOSED_PORT,
    http_proxy: CLOSED_PORT,
    https_proxy: CLOSED_PORT,
    NO_PROXY: LOOPBACK,
    no_proxy: LOOPBACK,
  };
}
