import { DASHBOARD, SEARCH } from "../../dashboards/definitions.js";
import { LIMITS } from "../../limits/limits.js";
import { readJsonBody } from "../body.js";
import type { Route } from "../route.js";

/** The routes of saved searches and dashboards, and of the file that holds all of a tenant's definitions. */
export const DASHBOARD_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/searches",
    summary: "The saved searches.",
    handle: async ({ dashboards, caller }) => ({ searches: await dashboards.searches(caller) }),
  },
  {
    method: "POST",
    url: "/api/v1/searches",
    summary: "Saves a search.",
    body: SEARCH,
    handle: async ({ dashboards, caller, request }) =>
      dashboards.save(caller, "search", await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/searches/:name",
    summary: "Removes a saved search, also from its dashboards.",
    handle: ({ dashboards, caller, request }) => dashboards.remove(caller, "search", request.params),
  },
  {
    method: "GET",
    url: "/api/v1/dashboards",
    summary: "The dashboards.",
    handle: async ({ dashboards, caller }) => ({ dashboards: await dashboards.dashboards(caller) }),
  },
  {
    method: "POST",
    url: "/api/v1/dashboards",
    summary: "Saves a dashboard.",
    body: DASHBOARD,
    handle: async ({ dashboards, caller, request }) =>
      dashboards.save(caller, "dashboard", await readJsonBody(request.raw)),
  },
  {
    method: "DELETE",
    url: "/api/v1/dashboards/:name",
    summary: "Removes a dashboard. Its searches stay.",
    handle: ({ dashboards, caller, request }) => dashboards.remove(caller, "dashboard", request.params),
  },
  {
    method: "GET",
    url: "/api/v1/definitions",
    summary: "All that the tenant has defined, as one document.",
    handle: ({ definitions, caller }) => definitions.export(caller),
  },
  {
    method: "POST",
    url: "/api/v1/definitions",
    summary: "Applies such a document, whole or not at all.",
    body: ["application/json"],
    handle: async ({ definitions, caller, request }) =>
      definitions.apply(caller, await readJsonBody(request.raw, LIMITS.definitionsBytes)),
  },
];
