import { HISTORY_QUERY, PREVIEW_RANGE } from "../../alerts/alerts.js";
import { RECEIVER } from "../../alerts/receivers/receivers.js";
import { ALERT } from "../../alerts/rule.js";
import { NEW_SILENCE } from "../../alerts/silences.js";
import { DECISION, ERRORS_QUERY } from "../../error-groups/error-groups.js";
import { readJsonBody } from "../body.js";
import type { Route } from "../route.js";

const { name: _, ...UNNAMED_ALERT } = ALERT;

/** The routes of alerts, their receivers and silences, and error groups. */
export const ALERT_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/alerts",
    summary: "The alerts, each with its groups that are pending or firing.",
    handle: ({ alerts, caller }) => alerts.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/alerts",
    summary: "Adds an alert, or replaces the one of that name.",
    body: ALERT,
    handle: async ({ alerts, caller, request }) => alerts.save(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/alerts/:name",
    summary: "Removes an alert, by its name or its id, and resolves its groups.",
    handle: ({ alerts, caller, request }) => alerts.remove(caller, request.params),
  },
  {
    method: "POST",
    url: "/api/v1/alerts/preview",
    summary: "When a rule would have fired over past data.",
    body: { ...UNNAMED_ALERT, ...PREVIEW_RANGE },
    handle: async ({ alerts, caller, request }) => alerts.preview(caller, await readJsonBody(request.raw)),
  },
  {
    method: "GET",
    url: "/api/v1/alerts/history",
    summary: "The changes of the alerts' groups, with what has become of their notices.",
    query: HISTORY_QUERY,
    handle: ({ alerts, caller, request }) => alerts.history(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/silences",
    summary: "The silences that have not expired.",
    handle: ({ silences, caller }) => silences.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/silences",
    summary: "Holds some groups' notices back for a while.",
    body: NEW_SILENCE,
    handle: async ({ silences, caller, request }) => silences.add(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/silences/:id",
    summary: "Ends a silence.",
    handle: ({ silences, caller, request }) => silences.remove(caller, request.params),
  },
  {
    method: "GET",
    url: "/api/v1/receivers",
    summary: "The receivers, without their secrets.",
    handle: ({ receivers, caller }) => receivers.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/receivers",
    summary: "Adds a receiver, or replaces the one of that name.",
    body: RECEIVER,
    handle: async ({ receivers, caller, request }) => receivers.save(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/receivers/:name",
    summary: "Removes a receiver that no alert uses, by its name or its id.",
    handle: ({ receivers, caller, request }) => receivers.remove(caller, request.params),
  },
  {
    method: "POST",
    url: "/api/v1/receivers/:name/test",
    summary: "Sends a receiver a test notice, and says how that went.",
    handle: ({ receivers, caller, request }) => receivers.test(caller, request.params),
  },
  {
    method: "GET",
    url: "/api/v1/errors",
    summary: "The errors of a range, grouped by the bug that they come from.",
    query: ERRORS_QUERY,
    handle: ({ errorGroups, caller, request }) => errorGroups.list(caller, request.query),
  },
  {
    method: "POST",
    url: "/api/v1/errors/:id",
    summary: "Resolves an error group, ignores it, or opens it again.",
    body: DECISION,
    handle: async ({ errorGroups, caller, request }) =>
      errorGroups.decide(caller, { ...((await readJsonBody(request.raw)) as object), ...(request.params as object) }),
  },
];
