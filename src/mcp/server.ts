import { once as whenEmitted } from 'node:events';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { configFor, expected } from '../app/context.ts';
import type { Flags } from '../app/flags.ts';
import { failedResult } from '../apply/result.ts';
import { packageVersion } from '../base/files.ts';
import { isObject, mapValues } from '../base/json.ts';
import { Secrets } from '../base/secrets.ts';
import { printable } from '../base/text.ts';
import { ACCOUNT_TOOLS } from './account-tools.ts';
import { type Extra, hostFor, sampler } from './host.ts';
import { applyTool, PLAN_TOOLS } from './plan-tools.ts';
import type { Tool } from './tool.ts';

const INSTRUCTIONS = `Change a cloud account through plans, and not by running its CLI. A plan is JSON: "commands" run in order with no
shell, each with "args", one word an item, without the program's name. "produces" binds a <NAME> from a JSONPath in a reply, for later
steps; <REGION>, <ACCOUNT_ID> and <DEPLOY_ID> are built in. Give a plan an "id", so that a corrected one resumes. Write one, run check_plan
until it is ok, and show the person the review from diff_plan. To add to a setting that exists, such as a policy or a function's variables, give
the step "merge": true and only what is new. Without apply_plan, they run it with: clanker apply plan.json
A hint that names a flag is for the person: only they can restart this server with it, or run that command in a terminal.`;

/** Serves until the client goes. Where commands go, and what they may do, is set by the flags and never by a call. */
export async function serve(flags: Flags): Promise<void> {
  const mcp = new McpServer({ name: 'clanker', version: packageVersion() }, { instructions: INSTRUCTIONS });
  const tools = {
    ...PLAN_TOOLS,
    ...ACCOUNT_TOOLS,
    ...(flags.allowApply && { apply_plan: applyTool(flags.destroyer) }),
  };
  for (const [name, tool] of Object.entries(tools)) {
    const { description, input: inputSchema, output: outputSchema, hints: annotations } = tool;
    mcp.registerTool(name, { description, inputSchema, outputSchema, annotations }, (input, extra) =>
      perform(tool, input, mcp, extra, flags),
    );
  }
  await mcp.connect(new StdioServerTransport());
  // Closing cancels each call, and a run then stops after its step, as at a first Ctrl-C.
  await Promise.race([
    whenEmitted(process.stdin, 'end'),
    ...['SIGINT', 'SIGTERM'].map((signal) => whenEmitted(process, signal)),
  ]);
  await mcp.close();
}

async function perform(
  tool: Tool,
  input: unknown,
  { server }: McpServer,
  extra: Extra,
  flags: Flags,
): Promise<CallToolResult> {
  const secrets = new Secrets();
  for (const name of flags.secret) secrets.add(process.env[name] ?? '');
  const host = hostFor(server, extra, secrets);
  const call = {
    args: [],
    flags,
    host,
    secrets,
    signal: extra.signal,
    lentModel: sampler(server, extra),
    config: configFor(flags, host),
  };
  const reply = (value: object, isWhole: boolean): CallToolResult => {
    const fields = JSON.parse(JSON.stringify(value));
    const safe = mapValues(isObject(fields) ? fields : {}, (item, key) =>
      key === 'status' ? item : secrets.redactJson(item),
    );
    return {
      content: [{ type: 'text', text: printable(JSON.stringify(safe)) }],
      ...(isWhole && { structuredContent: safe }),
      isError: 'error' in safe,
    };
  };
  try {
    return reply(await tool.run(input, call), true);
  } catch (thrown) {
    const { status, error } = failedResult(expected(thrown, flags.debug));
    return reply({ status, error, ...host.told }, false);
  } finally {
    host.close();
  }
}
