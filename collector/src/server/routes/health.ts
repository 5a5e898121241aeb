import { setTimeout as sleep } from "node:timers/promises";
import { CollectorError } from "@logferry/telemetry";
import { DEFAULT_TENANT } from "../../access/caller.js";
import type { Services } from "../../services/services.js";
import type { Route } from "../route.js";

const READY_WITHIN_MS = 2000;

type Monitored = Pick<Services, "storeMaintenance" | "capacity" | "metrics" | "disk">;

/** The routes for monitoring the collector itself. */
export function healthRoutes({ storeMaintenance, capacity, metrics, disk }: Monitored): Route[] {
  return [
    {
      method: "GET",
      url: "/healthz",
      scope: "none",
      isProbe: true,
      output: "Health",
      summary: "Whether the collector is alive.",
      handle: async () => ({ status: "ok" }),
    },
    {
      method: "GET",
      url: "/readyz",
      scope: "none",
      isProbe: true,
      output: "Health",
      summary: "Whether the collector can store records.",
      handle: async () => {
        const checked = capacity.reserve(async () => {}).then(() => storeMaintenance.check());
        const timedOut = sleep(READY_WITHIN_MS, false, { ref: false });
        // This route needs no credentials, so the response does not quote the database's error.
        const responds = await Promise.race([checked.then(() => true).catch(() => false), timedOut]);
        if (responds && !metrics.writesFail && !disk.gate?.shortage) return { status: "ok" };
        throw new CollectorError("unavailable", "The collector cannot store records just now.", { retryAfterMs: 1000 });
      },
    },
    {
      method: "GET",
      url: "/metrics",
      operationId: "getPrometheusMetrics",
      scope: "read",
      output: "text/plain",
      summary: "The collector's own metrics, as Prometheus text.",
      handle: ({ caller, reply }) => {
        if (caller.tenant !== DEFAULT_TENANT)
          throw new CollectorError(
            "forbidden",
            `The metrics cover every tenant, so only ${DEFAULT_TENANT} may read them.`,
          );
        reply.type(metrics.registry.contentType);
        return metrics.registry.metrics();
      },
    },
  ];
}
