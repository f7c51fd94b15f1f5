import * as z from 'zod';
import { NotifyEntry } from './notify.ts';

// Sections are loose so that a file written for Clanker, with keys we have no use for, still opens.

const text = z.union([z.string(), z.number().transform(String)]).optional();

export const ROLES = ['planner', 'repairer', 'reviewer', 'healer', 'architect', 'investigator'] as const;
export type Role = (typeof ROLES)[number];

const command = z.union([z.string(), z.array(z.string()).min(1)]).optional();

const Provider = z.looseObject({
  type: z.enum(['openai', 'anthropic', 'bedrock', 'command']).optional(),
  model: text,
  api_key: text,
  api_key_env: text,
  base_url: text,
  local_model_inference_url: text,
  command,
  api_key_command: command,
  aws_profile: text,
  region: text,
  project_id: text,
  max_tokens: z.int().positive().optional(),
  timeout: text,
});
export type ProviderConfig = z.infer<typeof Provider>;

const Environment = z.looseObject({ profile: text, region: text, endpoint_url: text });

const patterns = (form: RegExp, example: string): z.ZodOptional<z.ZodArray<z.ZodString>> =>
  z.array(z.string().regex(form, `expected something like "${example}"`)).optional();

// Strict, since a misspelt key must not quietly allow what it was meant to deny.
export const Policy = z
  .strictObject({
    deny: z
      .strictObject({
        operations: patterns(/^[\w*-]+([ :][\w*/-]+)+$/, 'iam create-user'),
        services: patterns(/^[a-z0-9*-]+$/, 'organizations'),
        regions: patterns(/^[a-z*][a-z0-9*-]*$/, 'eu-*'),
      })
      .optional(),
    /** What to do about a step that would lose something which no review of the account showed. */
    overwrite: z.enum(['warn', 'deny']).optional(),
  })
  .refine(({ deny, overwrite }) => deny ?? overwrite, 'expected "deny:" or "overwrite:"');
export type Policy = z.infer<typeof Policy>;

export const ConfigFile = z.looseObject({
  ai: z
    .looseObject({
      default_provider: text,
      providers: z.record(z.string(), Provider).optional(),
      roles: z.partialRecord(z.enum(ROLES), z.strictObject({ provider: text, model: text })).optional(),
    })
    .optional(),
  infra: z
    .looseObject({
      default_provider: text,
      default_environment: text,
      aws: z
        .looseObject({ environments: z.record(z.string(), Environment).optional(), warm: z.boolean().optional() })
        .optional(),
      gcp: z.looseObject({ project_id: text, region: text, endpoint_url: text }).optional(),
      azure: z.looseObject({ subscription_id: text, region: text }).optional(),
    })
    .optional(),
  cloudflare: z.looseObject({ api_token: text, account_id: text, endpoint_url: text }).optional(),
  state: Environment.extend({ location: text, kms_key: text, lease: text }).optional(),
  agent: z
    .looseObject({ trace: z.boolean().optional().catch(undefined) })
    .optional()
    .catch(undefined),
  policy: Policy.optional(),
  // Read entry by entry, into `Config.notify`, so that a bad one stops nothing.
  notify: z.array(NotifyEntry).optional().catch(undefined),
});
export type ConfigFile = z.infer<typeof ConfigFile>;
