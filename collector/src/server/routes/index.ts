import { describeRoutes } from "../openapi.js";
import type { Route } from "../route.js";
import { ACCESS_ROUTES } from "./access.js";
import { ALERT_ROUTES } from "./alerts.js";
import { DASHBOARD_ROUTES } from "./dashboards.js";
import { HEALTH_ROUTES } from "./health.js";
import { LIVE_ROUTES } from "./live.js";
import { LOG_ROUTES } from "./logs.js";
import { LOKI_ROUTE } from "./loki.js";
import { MCP_ROUTES } from "./mcp.js";
import { OTLP_ROUTES } from "./otlp.js";
import { PAGE_ROUTES } from "./page.js";
import { RULE_ROUTES } from "./rules.js";
import { SEARCH_ROUTES } from "./search.js";
import { SIGNAL_ROUTES } from "./signals.js";
import { SINGLE_SIGN_ON_ROUTES } from "./single-sign-on.js";

/** Every HTTP route. */
export const ROUTES: readonly Route[] = [
  ...LOG_ROUTES,
  ...SEARCH_ROUTES,
  ...DASHBOARD_ROUTES,
  ...ALERT_ROUTES,
  ...LIVE_ROUTES,
  ...SIGNAL_ROUTES,
  ...OTLP_ROUTES,
  LOKI_ROUTE,
  ...RULE_ROUTES,
  ...ACCESS_ROUTES,
  ...SINGLE_SIGN_ON_ROUTES,
  ...MCP_ROUTES,
  ...HEALTH_ROUTES,
  ...PAGE_ROUTES,
  {
    method: "GET",
    url: "/api/v1/openapi.json",
    summary: "This description.",
    handle: async () => describeRoutes(ROUTES),
  },
];
