import { messageOf } from "@logferry/logging/internal";
import type { Command } from "commander";
import type { Reads } from "../../mcp/tools.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint } from "../flags.js";

/** Adds `logferry mcp`. */
export function addMcp(program: Command): void {
  const description = "let a coding agent read a collector, by MCP on standard input and output";
  withEndpoint(program.command("mcp").description(description)).action(mcp);
}

async function mcp(flags: EndpointFlags): Promise<void> {
  const api = new Api(flags);
  const reads: Reads = {
    logs: (input) => api.call("GET", "logs", input),
    query: (input) => api.call("GET", "query", input),
    fields: (input) => api.call("GET", "fields", input),
    hints: (input) => api.call("GET", "hints", input),
    patterns: (input) => api.call("GET", "patterns", input),
    differences: (input) => api.call("GET", "differences", input),
    errors: (input) => api.call("GET", "errors", input),
    traces: (input) => api.call("GET", "traces", input),
    trace: ({ id }) => api.call("GET", `traces/${encodeURIComponent(String(id))}`),
    alerts: () => api.call("GET", "alerts"),
  };
  const { createServer } = await import("../../mcp/server.js");
  const { serveStdio } = await import("@modelcontextprotocol/server/stdio");
  serveStdio(() => createServer(reads, messageOf));
}
