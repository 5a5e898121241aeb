import { LEVEL_KEY, NEW_LEVEL } from "../../live/levels.js";
import { TAIL_QUERY } from "../../live/tails.js";
import { readJsonBody } from "../body.js";
import { headerOf, type Route } from "../route.js";

/** The routes of what is happening now. */
export const LIVE_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/tail",
    summary: "Entries as they arrive, as server-sent events. An event of the type gap says that some may be missing.",
    query: TAIL_QUERY,
    answers: "text/event-stream",
    handle: async ({ tails, caller, request, reply }) => {
      const query = request.query as Record<string, unknown>;
      tails.follow(caller, { ...query, after: headerOf(request, "last-event-id") ?? query.after }, () => {
        reply.headers({ "content-type": "text/event-stream", "x-accel-buffering": "no" }).hijack();
        return reply.raw.writeHead(200, reply.getHeaders() as Record<string, string>);
      });
    },
  },
  {
    method: "GET",
    url: "/api/v1/clients",
    summary: "The connected clients, with their backlog, drops and levels.",
    handle: ({ clients, caller }) => clients.list(caller),
  },
  {
    method: "GET",
    url: "/api/v1/levels",
    summary: "The levels that have been changed for a while.",
    handle: ({ levels, caller }) => levels.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/levels",
    summary:
      "Changes a channel's level for a while, in the clients that are connected and in those that connect meanwhile.",
    body: NEW_LEVEL,
    handle: async ({ levels, caller, request }) => levels.set(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/levels",
    summary: "Ends a change of level early.",
    query: LEVEL_KEY,
    handle: ({ levels, caller, request }) => levels.clear(caller, request.query),
  },
];
