import { NoticeType, type TracesNotice } from "@logferry/telemetry/internal";
import type { Bus } from "../cluster/bus.js";
import type { Subscriptions } from "../cluster/subscriptions.js";
import type { Row } from "../store/row.js";
import { HOUR, now } from "../time/micros.js";
import type { Clients } from "./clients.js";

const IDS_IN_A_MESSAGE = 200;

/** Asks a tenant's flight recorders for what they hold of each trace that logs an error. Returns what hears of commits. */
export function relayFailedTraces(
  bus: Bus,
  subscriptions: Subscriptions,
  clients: Clients,
): (rows: () => readonly Row[]) => void {
  bus.on("failed", ({ tenant, traceIds }) => {
    const notice: TracesNotice = { trace_ids: traceIds };
    for (const [connection, client] of clients.own()) {
      if (client.tenant === tenant && client.flight_recorder) connection.notify(NoticeType.releaseTraces, notice);
    }
  });
  return (rows) => {
    for (const tenant of subscriptions.anywhere("recorder")) {
      // No recorder holds anything of the errors in an old file that is being shipped.
      const since = now() - HOUR;
      const failed = rows().filter(
        ({ level, traceId, origin, timestamp }) =>
          (level === "error" || level === "fatal") && traceId && origin.tenant === tenant && timestamp > since,
      );
      const ids = [...new Set(failed.map(({ traceId }) => traceId as string))];
      while (ids.length > 0) void bus.publish("failed", { tenant, traceIds: ids.splice(0, IDS_IN_A_MESSAGE) });
    }
  };
}
