import { devNull } from 'node:os';

export type Environment = Record<string, string | undefined>;

// Nothing listens on the discard port, so a stray request fails on this machine.
const CLOSED = '127.0.0.1:9';
const CLOSED_PORT = `http://${CLOSED}`;
const LOOPBACK = '127.0.0.1,localhost';

/** An environment in which the clouds' tools find no real credentials and can reach only loopback. */
export function offlineEnvironment(): Environment {
  const kept = Object.entries(process.env).filter(
    ([name]) =>
      !/^(AWS_|AMAZON_|BOTO_|MOTO_|CLOUDSDK_(?!PYTHON)|GOOGLE_|AZURE_|MSAL_|CLOUDFLARE_|CF_|TUNNEL_)|_proxy$/i.test(
        name,
      ),
  );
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
    CLOUDSDK_AUTH_DISABLE_CREDENTIALS: 'true',
    CLOUDSDK_COMPONENT_MANAGER_DISABLE_UPDATE_CHECK: 'true',
    CLOUDSDK_CORE_CHECK_GCE_METADATA: 'false',
    CLOUDSDK_CORE_DISABLE_USAGE_REPORTING: 'true',
    // Without it, gcloud asks the metadata server what to put in its user agent.
    CLOUDSDK_METRICS_ENVIRONMENT: 'clanker',
    GCE_METADATA_HOST: CLOSED,
    GCE_METADATA_IP: CLOSED,
    GCE_METADATA_ROOT: CLOSED,
    AZURE_CORE_COLLECT_TELEMETRY: 'false',
    AZURE_CORE_INSTANCE_DISCOVERY: 'false',
    AZURE_EXTENSION_USE_DYNAMIC_INSTALL: 'no',
    // Node's fetch and cloudflared take no notice of a proxy.
    CLOUDFLARE_API_BASE_URL: `${CLOSED_PORT}/client/v4`,
    CLOUDFLARE_CF_FETCH_ENABLED: 'false',
    WRANGLER_HIDE_BANNER: 'true',
    WRANGLER_SEND_ERROR_REPORTS: 'false',
    WRANGLER_SEND_METRICS: 'false',
    HTTP_PROXY: CLOSED_PORT,
    HTTPS_PROXY: CLOSED_PORT,
    http_proxy: CLOSED_PORT,
    https_proxy: CLOSED_PORT,
    NO_PROXY: LOOPBACK,
    no_proxy: LOOPBACK,
  };
}
