import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { breakingInputChanges, memberInputs } from "./inputs.js";

/** The inputs of each of a collector's MCP tools, by the tool's name. */
export async function mcpToolsOf(url) {
  const client = new Client({ name: "upgrade-test", version: "1.0.0" });
  await client.connect(new StreamableHTTPClientTransport(new URL(`${url}/mcp`)));
  const { tools } = await client.listTools().finally(() => client.close());
  return Object.fromEntries(tools.map(({ name, inputSchema }) => [name, memberInputs(inputSchema, inputSchema)]));
}

/** The ways in which a call that the released tools accepted could now be refused. */
export function breakingToolChanges(released, current) {
  return Object.keys(released).flatMap((tool) => {
    if (!current[tool]) return [`${tool} is gone`];
    return Array.from(breakingInputChanges(released[tool], current[tool]), (problem) => `${tool}: ${problem}`);
  });
}
