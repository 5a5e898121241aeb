import { optional, text } from "../../parameters/parameters.js";
import { DAY, type Micros } from "../../time/micros.js";
import type { Check } from "./check.js";

// A client that comes back within this time does not raise the alert again for the same records.
const REMEMBERED_FOR = DAY;

/** What is known of one client that has lost records. */
interface Loser {
  readonly service: string;
  readonly lost: number;
  /** When it was last connected, and when its number last grew. */
  readonly seenAt: Micros;
  readonly grewAt: Micros;
}

/** A client has dropped records, or had some rejected, within the window. */
export const drops: Check<{ service?: string }> = {
  parameters: { service: optional(text) },
  whyNoPreview: "Clients report only how they are now, so an alert on drops has no preview.",

  async find(rule, { clients, tenant, window, memory }) {
    const losers = new Map((memory.losers ?? []) as [string, Loser][]);
    for (const { session_id = "", source_name: service, stats } of await clients.ofTenant(tenant)) {
      const lost = (Number(stats?.dropped) || 0) + (Number(stats?.rejected) || 0);
      const before = losers.get(session_id);
      if (lost === 0 || (rule.service ?? service) !== service) continue;
      losers.set(session_id, {
        service,
        lost,
        seenAt: window.to,
        grewAt: before && lost <= before.lost ? before.grewAt : window.to,
      });
    }
    memory.losers = [...losers].filter(([, { seenAt }]) => seenAt > window.from - REMEMBERED_FOR);

    const totals = new Map<string, number>();
    for (const { service, lost, grewAt } of losers.values()) {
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
