import type { Config } from '../base/config/load.ts';
import type { Host } from '../base/events.ts';
import type { Json } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import type { Model } from '../llm/model.ts';
import type { Cloud, Session } from '../providers/cloud.ts';
import type { Store } from '../runs/store.ts';

export interface PlanOptions {
  cloud: Cloud;
  model: Model;
  host: Host;
  secrets: Secrets;
  policies: Config['policies'];
  connect(): Promise<Session>;
  openStore(): Promise<Store>;
  /** The region that the user chose, for when the account cannot be asked. */
  region?: string;
  /** The names that the user will bind at apply. */
  given: string[];
  /** Their values, where those are known already. */
  vars?: Record<string, Json>;
  destroyer: boolean;
  review?: boolean;
  rehearse?: boolean;
}
