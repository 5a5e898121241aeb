import type { Metrics } from "../../metrics/metrics.js";
import { localClient, type Operations } from "../../operations/registry.js";
import { readJsonBody } from "../body.js";
import { failureOf } from "../failure.js";
import type { Route } from "../route.js";

/** The Model Context Protocol, over Streamable HTTP with no sessions. */
export function mcpRoutes(operations: Operations, metrics: Metrics): Route[] {
  const describeError = (thrown: unknown) => failureOf(thrown, metrics).message;
  return [
    {
      method: "POST",
      url: "/mcp",
      summary:
        "Handles a message of the Model Context Protocol. Its tools only read. As the protocol allows, the response may come as a server-sent event.",
      scope: "read",
      body: ["application/json"],
      output: "JsonRpcMessage",
      otherResponses: {
        202: { description: "A notification was accepted." },
        406: { description: "The Accept header lacks one of the two media types.", output: "JsonRpcMessage" },
      },
      async handle({ caller, request, reply }) {
        const message = await readJsonBody(request.raw);
        const { handleHttpMessage } = await import("../../mcp/server.js");
        const response = await handleHttpMessage(
          localClient(operations, caller),
          describeError,
          request.headers,
          message,
        );
        reply.status(response.status).type(response.headers.get("content-type") ?? "application/json");
        return Buffer.from(await response.arrayBuffer());
      },
    },
    {
      method: "GET",
      url: "/mcp",
      summary: "Returns 405, which in the protocol means that the server sends no messages of its own.",
      scope: "any",
      output: "Empty",
      otherResponses: { 405: { description: "Always.", output: "Failure" } },
      async handle({ reply }) {
        reply.status(405).header("allow", "POST");
        return { code: "invalid", message: "Post MCP's messages to this address." };
      },
    },
  ];
}
