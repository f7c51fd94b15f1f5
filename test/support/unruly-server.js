// An MCP server with a tool for each way of going wrong. It writes its process id to the file that it is given.
import { appendFileSync } from 'node:fs';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';

const [file, mode] = process.argv.slice(2);
appendFileSync(file, `${process.pid}\n`);
process.on('SIGTERM', () => undefined);
setInterval(() => undefined, 1000);
console.log('a banner that is no message');

const server = new McpServer({ name: 'unruly', version: '1' });
const say = (text) => ({ content: [{ type: 'text', text }] });
const annotations = { readOnlyHint: true };
server.registerTool('hang', { annotations }, () => new Promise(() => undefined));
server.registerTool('die', { annotations }, () => process.exit(1));
server.registerTool('flood', { annotations }, () => say('x '.repeat(500_000)));
server.registerTool('write', {}, () => say('written'));
if (mode !== 'mute') await server.connect(new StdioServerTransport());
