import type { LogRecord } from "@logferry/logging";

const HOUR_MS = 3_600_000;
const HISTORY_MS = 72 * HOUR_MS;
const GAP_MS = 3500;

/** Three days of a service's past records, with a daily rhythm. Half an hour ago, the card gateway had a bad spell. */
export function* historyOf(service: string, now = Date.now()): Generator<LogRecord> {
  for (let time = now - HISTORY_MS; time < now; ) {
    time +=
      Math.random() *
      GAP_MS *
      (3 - Math.cos(((now - time) / (24 * HOUR_MS)) * 2 * Math.PI) * 2) *
      (service === "storefront" ? 1 : 2);
    const trouble = service !== "inventory" && Math.abs(now - 0.5 * HOUR_MS - time) < 0.06 * HOUR_MS;
    const roll = Math.random() / (trouble ? 25 : 1);
    const [order, duration_ms] = [
      10_000 + Math.floor(Math.random() * 90_000),
      Math.round(5 + Math.random() ** 3 * 200),
    ];
    const record: Omit<LogRecord, "timestamp"> =
      roll < 0.015
        ? {
            severity: "ERROR",
            logger: "http",
            body: `Order ${order} failed: the card gateway timed out`,
            attributes: { order, status: 502 },
          }
        : roll < 0.06
          ? {
              severity: "WARN",
              logger: "db",
              body: `SELECT stock took ${duration_ms + 200} ms`,
              attributes: { duration_ms: duration_ms + 200 },
            }
          : {
              severity: "INFO",
              logger: "http",
              body: `Answered for order ${order} in ${duration_ms} ms`,
              attributes: { order, duration_ms, status: 200 },
            };
    if (time < now) yield { timestamp: new Date(time).toISOString(), ...record };
  }
}
