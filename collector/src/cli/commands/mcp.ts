import { messageOf } from "@logferry/logging/internal";
import type { Command } from "commander";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint } from "../flags.js";

/** Adds `logferry mcp`. */
export function addMcp(program: Command): void {
  const description =
    "run an MCP server on standard input and output, through which a coding agent can query a collector";
  withEndpoint(program.command("mcp").description(description)).action(mcp);
}

async function mcp(flags: EndpointFlags): Promise<void> {
  const api = new Api(flags);
  const { createServer } = await import("../../mcp/server.js");
  const { serveStdio } = await import("@modelcontextprotocol/server/stdio");
  serveStdio(() => createServer(api, messageOf));
}
