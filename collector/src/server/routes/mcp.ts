import { demand } from "../../access/caller.js";
import type { Reads } from "../../mcp/tools.js";
import { readJsonBody } from "../body.js";
import { failureOf } from "../failure.js";
import type { Exchange, Route } from "../route.js";

function readsOf({ caller, ...services }: Exchange): Reads {
  return {
    logs: (input) => services.reads.logs(caller, input),
    query: (input) => services.pipelines.query(caller, input),
    fields: (input) => services.suggestions.fields(caller, input),
    hints: (input) => services.suggestions.hints(caller, input),
    patterns: (input) => services.aggregates.patterns(caller, input),
    differences: (input) => services.differences.find(caller, input),
    errors: (input) => services.errorGroups.list(caller, input),
    traces: (input) => services.traces.list(caller, input),
    trace: (input) => services.traces.get(caller, input),
    alerts: () => services.alerts.list(caller),
  };
}

/** The Model Context Protocol, over Streamable HTTP with no sessions. */
export const MCP_ROUTES: Route[] = [
  {
    method: "POST",
    url: "/mcp",
    summary: "Answers a message of the Model Context Protocol. Its tools only read.",
    body: ["application/json"],
    async handle(exchange) {
      const { caller, request, reply, metrics } = exchange;
      demand(caller, "read");
      const message = await readJsonBody(request.raw);
      const { answerOverHttp } = await import("../../mcp/server.js");
      const describe = (thrown: unknown) => failureOf(thrown, metrics).message;
      const response = await answerOverHttp(readsOf(exchange), describe, request.headers, message);
      reply.status(response.status).type(response.headers.get("content-type") ?? "application/json");
      return Buffer.from(await response.arrayBuffer());
    },
  },
  {
    method: "GET",
    url: "/mcp",
    summary: "Answers 405, by which the protocol says that the server sends no messages of its own.",
    async handle({ reply }) {
      reply.status(405).header("allow", "POST");
      return { code: "invalid", message: "Post MCP's messages to this address." };
    },
  },
];
