import { optional, text } from "../../parameters/parameters.js";
import { DAY, type Micros } from "../../time/micros.js";
import type { Check } from "./check.js";

// A client that reconnects within this time does not trigger the alert again for the same lost records.
const CLIENT_TTL = DAY;

/** How many records one client has lost. This is stored, in `memory.losers`. */
interface ClientLosses {
  readonly service: string;
  readonly lost: number;
  /** When the client was last connected, and when `lost` last increased. */
  readonly seenAt: Micros;
  readonly grewAt: Micros;
}

/** Fires when a client has dropped records, or had records rejected, within the window. */
export const drops: Check<{ service?: string }> = {
  parameters: { service: optional(text) },
  whyNoPreview: "An alert on drops has no preview, because clients report only their current counts.",

  async find(rule, { clients, tenant, window, memory }) {
    const losses = new Map((memory.losers ?? []) as [string, ClientLosses][]);
    for (const { session_id = "", source_name: service, stats } of await clients.ofTenant(tenant)) {
      const lost = (Number(stats?.dropped) || 0) + (Number(stats?.rejected) || 0);
      const before = losses.get(session_id);
      if (lost === 0 || (rule.service ?? service) !== service) continue;
      losses.set(session_id, {
        service,
        lost,
        seenAt: window.to,
        grewAt: before && lost <= before.lost ? before.grewAt : window.to,
      });
    }
    memory.losers = [...losses].filter(([, { seenAt }]) => seenAt > window.from - CLIENT_TTL);

    const totals = new Map<string, number>();
    for (const { service, lost, grewAt } of losses.values()) {
      if (grewAt > window.from) totals.set(service, (totals.get(service) ?? 0) + lost);
    }
    return Array.from(totals, ([service, lost]) => ({
      labels: { service },
      values: { lost },
      summary: `Clients of ${service} have dropped ${lost} records, or had them rejected, since they started.`,
      page: { view: "clients" },
    }));
  },
};
