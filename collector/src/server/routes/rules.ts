import { NEW_INGEST_RULE } from "../../ingest-rules/ingest-rule.js";
import { DELETION } from "../../retention/deletion.js";
import { DRY_RUN, NEW_RETENTION_RULE } from "../../retention/retention-rules.js";
import { readJsonBody } from "../body.js";
import type { Route } from "../route.js";

/** The routes that decide what is kept. */
export const RULE_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/retention",
    summary: "The retention rules, and the days for which all else is kept.",
    handle: ({ retentionRules, caller }) => retentionRules.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/retention",
    summary: "Adds a retention rule, or changes the period of the one with the same query.",
    body: NEW_RETENTION_RULE,
    handle: async ({ retentionRules, caller, request }) => retentionRules.set(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/retention/:id",
    summary: "Removes a retention rule. The entries that only it was keeping then go.",
    query: DRY_RUN,
    handle: ({ retentionRules, caller, request }) =>
      retentionRules.remove(caller, { ...(request.query as object), ...(request.params as object) }),
  },
  {
    method: "GET",
    url: "/api/v1/rules",
    summary: "The ingest rules, each with the number of records that it has dropped or masked.",
    handle: ({ ingestRules, caller }) => ingestRules.list(caller),
  },
  {
    method: "POST",
    url: "/api/v1/rules",
    summary: "Adds a rule that drops or masks records as they arrive.",
    body: NEW_INGEST_RULE,
    handle: async ({ ingestRules, caller, request }) => ingestRules.add(caller, await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/rules/:id",
    summary: "Removes an ingest rule.",
    handle: ({ ingestRules, caller, request }) => ingestRules.remove(caller, request.params),
  },
  {
    // The filter is in the body, since proxies log URLs, and it is often the secret itself.
    method: "POST",
    url: "/api/v1/logs/delete",
    summary: "Counts the entries that a filter selects, with a sample. With confirm, deletes them for good.",
    body: DELETION,
    handle: async ({ deletion, caller, request }) => deletion.run(caller, await readJsonBody(request.raw)),
  },
];
