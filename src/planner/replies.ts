import * as z from 'zod';

// The shapes that models are held to. Structured output has no open maps and no optional fields.

const texts = z.array(z.string());

export const ModelStep = z.strictObject({
  args: texts,
  reason: z.string(),
  produces: z.array(z.strictObject({ name: z.string(), path: z.string() })),
  stdin: z.string().nullable(),
  until: z.strictObject({ path: z.string(), values: texts, fail: texts, timeout: z.string() }).nullable(),
  merge: z.boolean(),
  remove: texts,
  always: z.boolean(),
  forEach: z.array(z.strictObject({ as: z.string(), in: z.string() })),
});

const commands = z.array(ModelStep);
const vars = z.array(
  z.strictObject({ name: z.string(), description: z.string(), default: z.string().nullable(), secret: z.boolean() }),
);
const opening = { summary: z.string(), vars };
const closing = { outputs: z.array(z.strictObject({ name: z.string(), value: z.string() })), notes: texts };

const looking = { reads: z.array(texts), question: z.string().nullable() };
const edits = z.array(z.strictObject({ step: z.number(), commands }));

export const Revision = z.strictObject({ ...looking, ...opening, edits, ...closing });
export const Draft = z.strictObject({ ...looking, ...opening, large: z.boolean(), commands, ...closing });

export const Page = z.strictObject({ ...opening, commands, ...closing, done: z.boolean() });

export const OutlineEntry = z.strictObject({ operation: z.string(), details: z.string(), produces: texts });
export const Skeleton = z.strictObject({ ...opening, steps: z.array(OutlineEntry), ...closing });

export const Batch = z.strictObject({ commands });

export const Repair = z.strictObject({
  edits,
  vars,
  outputs: closing.outputs,
});

export const Script = z.strictObject({ script: z.string() });

export const Opinion = z.strictObject({
  findings: z.array(
    z.strictObject({
      step: z.number().nullable(),
      kind: z.enum(['fixable', 'needs-context', 'noise']),
      about: z.enum(['syntax', 'behaviour']),
      problem: z.string(),
    }),
  ),
});
