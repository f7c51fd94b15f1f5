import { z } from 'zod';

// The shapes that models are held to. Structured output has no open maps and no optional fields.

export const ModelStep = z.strictObject({
  args: z.array(z.string()),
  reason: z.string(),
  produces: z.array(z.strictObject({ name: z.string(), path: z.string() })),
  stdin: z.string().nullable(),
});

export const Frame = {
  summary: z.string(),
  vars: z.array(
    z.strictObject({ name: z.string(), description: z.string(), default: z.string().nullable(), secret: z.boolean() }),
  ),
  outputs: z.array(z.strictObject({ name: z.string(), value: z.string() })),
  notes: z.array(z.string()),
};

export const Draft = z.strictObject({
  summary: Frame.summary,
  vars: Frame.vars,
  commands: z.array(ModelStep),
  outputs: Frame.outputs,
  notes: Frame.notes,
});
