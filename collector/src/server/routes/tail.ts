import { TAIL_QUERY, type Tails } from "../../live/tails.js";
import { readParameters } from "../../parameters/parameters.js";
import { headerOf, type Route } from "../route.js";

/** The route that streams entries as they arrive. */
export function tailRoute(tails: Tails): Route {
  return {
    method: "GET",
    url: "/api/v1/tail",
    summary:
      "Entries as they arrive, as server-sent events whose data is a LogEntry. An event of the type gap says that some may be missing.",
    scope: "read",
    parameters: TAIL_QUERY,
    output: "text/event-stream",
    async handle({ caller, request, reply }) {
      const query = request.query as Record<string, unknown>;
      const input = readParameters(TAIL_QUERY, { ...query, after: headerOf(request, "last-event-id") ?? query.after });
      tails.follow(caller, input, () => {
        reply.headers({ "content-type": "text/event-stream", "x-accel-buffering": "no" }).hijack();
        return reply.raw.writeHead(200, reply.getHeaders() as Record<string, string>);
      });
    },
  };
}
