import { NoticeType, type TracesNotice } from "@logferry/telemetry/internal";
import type { Bus } from "../cluster/bus.js";
import type { Subscriptions } from "../cluster/subscriptions.js";
import type { Row } from "../store/row.js";
import { HOUR, now } from "../time/micros.js";
import type { Clients } from "./clients.js";

const IDS_PER_MESSAGE = 200;

/** Asks a tenant's flight recorders to flush each trace that logs an error. Returns a listener for commits. */
export function relayFailedTraces(
  bus: Bus,
  subscriptions: Subscriptions,
  clients: Clients,
): (rows: () => readonly Row[]) => void {
  bus.on("failed", ({ tenant, traceIds }) => {
    const notification: TracesNotice = { trace_ids: traceIds };
    for (const [connection, client] of clients.local()) {
      if (client.tenant === tenant && client.flight_recorder) connection.notify(NoticeType.releaseTraces, notification);
    }
  });
  return (rows) => {
    for (const tenant of subscriptions.anywhere("recorder")) {
      // Skip old errors, such as those of a file that is being shipped: no recorder still has their traces.
      const since = now() - HOUR;
      const failed = rows().filter(
        ({ level, traceId, origin, timestamp }) =>
          (level === "error" || level === "fatal") && traceId && origin.tenant === tenant && timestamp > since,
      );
      const ids = [...new Set(failed.map(({ traceId }) => traceId as string))];
      while (ids.length > 0) void bus.publish("failed", { tenant, traceIds: ids.splice(0, IDS_PER_MESSAGE) });
    }
  };
}
