import * as z from 'zod';
import { givenFor, runPlan } from '../app/apply.ts';
import { checkGiven } from '../app/check.ts';
import { chooseCloud } from '../app/choose-cloud.ts';
import { diffGiven } from '../app/diff.ts';
import { policyGiven } from '../app/permissions.ts';
import { planningOn, planRequest } from '../app/plan.ts';
import { showGiven } from '../app/show.ts';
import { rejected } from '../base/errors.ts';
import { words } from '../base/text.ts';
import { byStep, type Checked } from '../check/check.ts';
import { planDigest } from '../check/digest.ts';
import { reviewAsMarkdown } from '../check/review/markdown.ts';
import { reviewOf } from '../check/review/model.ts';
import { namesNeededBy } from '../plan/placeholders.ts';
import { rehearse } from '../planner/rehearse.ts';
import { CLOUD_NAMES, openCloud } from '../providers/index.ts';
import { type Call, FINDINGS, OFFLINE, object, planIn, READS, type Tool, tool, WITH_PLAN, withFlags } from './tool.ts';

export const cloud = z.enum(CLOUD_NAMES).optional().describe("Default: the server's");

export const onCloud = (call: Call, name: string | undefined): Call => withFlags(call, name ? { provider: name } : {});

export const VERDICT = { ok: z.boolean(), findings: FINDINGS };

export function checkResultOf(checked: Checked): { ok: boolean; findings: unknown[] } {
  const { fixes, findings } = reviewOf(checked);
  return { ok: checked.ok, findings: byStep([...fixes, ...findings]) };
}

const changesOf = ({ diff }: Checked): object => (typeof diff === 'object' ? { changes: diff.changes } : {});

export const delivered = (checked: Checked): object => ({
  ...checkResultOf(checked),
  ...changesOf(checked),
  plan: checked.ok ? checked.plan : undefined,
  review: reviewAsMarkdown(reviewOf(checked, planDigest(checked.plan, checked))),
});
export const DELIVERED = { ...VERDICT, plan: object.optional(), review: z.string() };

export const PLAN_TOOLS: Record<string, Tool> = {
  describe_operation: tool(
    {
      description:
        "An operation's real flags and reply, from the installed CLI, and whether it reads, creates, changes or destroys.",
      input: { operation: z.string().describe('Like "sqs create-queue"'), cloud },
      output: { operation: z.string(), effect: z.string(), signature: z.string(), refusals: z.array(z.string()) },
      hints: OFFLINE,
    },
    async ({ operation, cloud: name }, call) => {
      const opened = await openCloud(await chooseCloud(onCloud(call, name)));
      const { title, effect, problems, refusals } = opened.describe({
        args: words(operation).filter((word, i) => i > 0 || word !== opened.collecting.program),
      });
      const signature = opened.signature(title);
      const [{ message = `the flags of "${operation}" are not known`, hint = null } = {}] = [...problems, ...refusals];
      if (signature === undefined) throw rejected('syntax/unknown-operation', message, hint ?? undefined);
      return { operation: title, effect, signature, refusals: refusals.map((refusal) => refusal.message) };
    },
  ),
  check_plan: tool(
    {
      description:
        "Finds what is wrong with a plan, offline: syntax, wiring, the team's policy, and risks. With fix, also gives the fixed plan.",
      input: { ...WITH_PLAN, fix: z.boolean().default(false) },
      output: { ...VERDICT, plan: object.optional() },
      hints: OFFLINE,
    },
    async ({ plan, vars, fix }, call) => {
      const checked = await checkGiven(() => planIn(plan), withFlags(call, { fix }, vars), call.flags.destroyer);
      return { ...checkResultOf(checked), ...(fix && { plan: checked.plan }) };
    },
  ),
  show_plan: tool(
    {
      description: 'The review of a plan in Markdown. Show it to the person before the plan is applied.',
      input: WITH_PLAN,
      output: { review: z.string() },
      hints: OFFLINE,
    },
    async ({ plan, vars }, call) => {
      const checked = await showGiven(() => planIn(plan), withFlags(call, {}, vars));
      return { review: reviewAsMarkdown(reviewOf(checked, planDigest(checked.original, checked))) };
    },
  ),
  plan_permissions: tool(
    {
      description:
        'The IAM policy that applying an AWS plan needs, offline. With rollback, also what undoing it needs. The findings say what could not be determined.',
      input: { ...WITH_PLAN, rollback: z.boolean().default(false) },
      output: { policy: object, findings: FINDINGS },
      hints: OFFLINE,
    },
    ({ plan, vars, rollback }, call) => policyGiven(() => planIn(plan), withFlags(call, { rollback }, vars)),
  ),
  diff_plan: tool(
    {
      description:
        'Reads the account, and says what a plan would create, change and lose. Show its review to the person before the plan is applied.',
      input: WITH_PLAN,
      output: { ...VERDICT, changes: z.array(object), review: z.string() },
      hints: READS,
    },
    async ({ plan, vars }, call) => {
      const checked = await diffGiven(() => planIn(plan), withFlags(call, {}, vars));
      const review = reviewAsMarkdown(reviewOf(checked, checked.digest));
      return { ...checkResultOf(checked), ...changesOf(checked), review };
    },
  ),

  make_plan: tool(
    {
      description:
        "Writes a checked plan for a request, with the user's model or else yours, by sampling. Changes nothing. You can also write a plan yourself, and use check_plan.",
      input: { request: z.string().min(1), cloud, from: WITH_PLAN.plan.optional().describe('A plan to revise') },
      output: DELIVERED,
      hints: READS,
    },
    async ({ request, cloud: name, from }, call) =>
      delivered(await planRequest(request, onCloud(call, name), from === undefined ? undefined : planIn(from))),
  ),
  rehearse_plan: tool(
    {
      description: 'Tries an AWS plan on a throwaway local emulator. Its refusals are evidence, not a verdict.',
      input: WITH_PLAN,
      output: VERDICT,
      hints: OFFLINE,
    },
    async ({ plan, vars }, outer) => {
      const call = withFlags(outer, {}, vars);
      const checked = await checkGiven(() => planIn(plan), call, true);
      const remarks = checked.ok ? await rehearse(checked, await planningOn(checked.plan.provider, call)) : [];
      return checkResultOf({ ...checked, findings: [...checked.findings, ...remarks] });
    },
  ),
};

export const applyTool = (mayDestroy: boolean): Tool =>
  tool(
    {
      description: `Checks a plan and runs it, once; the same plan again resumes it. ${mayDestroy ? 'It may destroy.' : 'A plan that destroys is refused.'}`,
      input: {
        ...WITH_PLAN,
        dryRun: z.boolean().default(false),
        digest: z.string().optional().describe('From the review; any other plan is refused'),
      },
      output: { status: z.string(), run: z.string().nullable(), outputs: object, error: object.optional() },
      hints: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true },
    },
    async ({ plan: written, vars, dryRun, digest }, outer) => {
      // "destroyer" in a plan only makes a terminal ask, and here even a yes would not be enough.
      const plan = { ...planIn(written), ...(!mayDestroy && { destroyer: undefined }) };
      const used = plan.commands.flatMap(namesNeededBy);
      const call = withFlags(
        { ...outer, lentModel: undefined },
        { dryRun, digest, secret: outer.flags.secret.filter((name) => used.includes(name)) },
        vars,
      );
      const { result } = await runPlan(
        plan,
        { ...(await givenFor(call)), host: call.host, stopping: call.signal },
        call,
        { via: 'mcp' },
      );
      const { type: _, ...rest } = result;
      return { ...rest, ...call.host.told };
    },
  );
