import { setTimeout as sleep } from "node:timers/promises";
import { CollectorError } from "@logferry/telemetry";
import { DEFAULT_TENANT, demand } from "../../access/caller.js";
import type { Route } from "../route.js";
import { ANSWERS } from "./answers.js";

const READY_WITHIN_MS = 2000;

/** The routes that tell of the collector itself. */
export const HEALTH_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/healthz",
    access: "probe",
    summary: "Whether the collector is alive.",
    handle: async () => ({ status: "ok" }),
  },
  {
    method: "GET",
    url: "/readyz",
    access: "probe",
    summary: "Whether the collector can store records.",
    handle: async ({ storeMaintenance, capacity, metrics, disk }) => {
      const checked = capacity.reserve(async () => {}).then(() => storeMaintenance.check());
      const late = sleep(READY_WITHIN_MS, false, { ref: false });
      // Anyone may ask, so the answer does not say what the database said.
      const answers = await Promise.race([checked.then(() => true).catch(() => false), late]);
      if (answers && !metrics.writesFail && !disk.gate?.shortage) return { status: "ok" };
      throw new CollectorError("unavailable", "The collector cannot store records just now.", { retryAfterMs: 1000 });
    },
  },
  {
    method: "GET",
    url: "/api/v1/status",
    summary:
      "How many entries the caller's tenant has, the disk that they take by day and service, and the state of upkeep.",
    answers: ANSWERS.status,
    handle: ({ status, caller }) => status.get(caller),
  },
  {
    method: "GET",
    url: "/metrics",
    answers: "text/plain",
    summary: "The collector's own metrics, as Prometheus text.",
    handle: ({ caller, metrics, reply }) => {
      demand(caller, "read");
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
