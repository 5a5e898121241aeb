import type { Operations } from "../../operations/registry.js";
import type { Services } from "../../services/services.js";
import { describeRoutes } from "../openapi.js";
import type { Route } from "../route.js";
import { healthRoutes } from "./health.js";
import { lokiRoute } from "./loki.js";
import { mcpRoutes } from "./mcp.js";
import { operationRoutes } from "./operations.js";
import { otlpRoutes } from "./otlp.js";
import { PAGE_ROUTES } from "./page.js";
import { singleSignOnRoutes } from "./single-sign-on.js";
import { submitRoutes } from "./submit.js";
import { tailRoute } from "./tail.js";

/** Every HTTP route: one for each operation, and those that need the raw request or reply. */
export function createRoutes(operations: Operations, services: Services): Route[] {
  const routes: Route[] = [
    ...submitRoutes(services.ingest),
    ...otlpRoutes(services.ingest),
    lokiRoute(services.ingest),
    ...operationRoutes(operations),
    tailRoute(services.tails),
    ...singleSignOnRoutes(services.singleSignOn, services.links),
    ...mcpRoutes(operations, services.metrics),
    ...healthRoutes(services),
    ...PAGE_ROUTES,
    {
      method: "GET",
      url: "/api/v1/openapi.json",
      summary: "This description.",
      scope: "any",
      output: "OpenApi",
      handle: () => describeRoutes(routes),
    },
  ];
  return routes;
}
