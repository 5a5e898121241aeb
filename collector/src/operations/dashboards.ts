import type { Dashboards } from "../dashboards/dashboards.js";
import { DASHBOARD, readDashboard, readSearch, SAVED_NAME, SEARCH } from "../dashboards/definitions.js";
import { DEFINITIONS, type Definitions } from "../definitions/definitions.js";
import { LIMITS } from "../limits/limits.js";
import { operation } from "./operation.js";
import type { HandlerResult } from "./responses.js";

/** The operations on saved searches and dashboards. */
export function dashboardOperations(dashboards: Dashboards) {
  return {
    "GET /searches": operation({
      summary: "The saved searches.",
      scope: "read",
      output: "SearchList",
      handle: async (caller) => ({ searches: await dashboards.listSearches(caller) }),
    }),
    "POST /searches": operation({
      summary: "Saves a search.",
      scope: "edit",
      input: SEARCH,
      readInput: readSearch,
      output: "Search",
      handle: (caller, search) => dashboards.saveSearch(caller, search),
    }),
    "DELETE /searches/:name": operation({
      summary: "Removes a saved search, also from its dashboards.",
      scope: "edit",
      input: SAVED_NAME,
      output: "Removed",
      handle: (caller, { name }) => dashboards.remove(caller, "search", name),
    }),
    "GET /dashboards": operation({
      summary: "The dashboards.",
      scope: "read",
      output: "DashboardList",
      handle: async (caller) => ({ dashboards: await dashboards.listDashboards(caller) }),
    }),
    "POST /dashboards": operation({
      summary: "Saves a dashboard.",
      scope: "edit",
      input: DASHBOARD,
      readInput: readDashboard,
      output: "Dashboard",
      handle: (caller, dashboard) => dashboards.saveDashboard(caller, dashboard),
    }),
    "DELETE /dashboards/:name": operation({
      summary: "Removes a dashboard. Its searches stay.",
      scope: "edit",
      input: SAVED_NAME,
      output: "Removed",
      handle: (caller, { name }) => dashboards.remove(caller, "dashboard", name),
    }),
  };
}

/** The operations that export and apply all of a tenant's definitions as one document. */
export function definitionOperations(definitions: Definitions<HandlerResult<"Definitions">>) {
  return {
    "GET /definitions": operation({
      summary: "The tenant's searches, dashboards, receivers and alerts, as one document.",
      scope: "read",
      output: "Definitions",
      handle: (caller) => definitions.export(caller),
    }),
    "POST /definitions": operation({
      summary: "Applies an exported document, whole or not at all. Its receivers need the admin scope.",
      scope: "edit",
      input: DEFINITIONS,
      maxBodyBytes: LIMITS.definitionsBytes,
      output: "AppliedDefinitions",
      handle: (caller, input) => definitions.apply(caller, input),
    }),
  };
}
