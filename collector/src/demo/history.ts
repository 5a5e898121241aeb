import type { LogRecord } from "@logferry/logging";
import { abandonCharge, applyCoupon } from "./bugs.js";

const HOUR_MS = 3_600_000;
const HISTORY_MS = 72 * HOUR_MS;
const GAP_MS = 3500;
const INCIDENT = { agoMs: 0.5 * HOUR_MS, halfLengthMs: 0.06 * HOUR_MS };

const ROUTES: Record<string, string[]> = {
  storefront: ["/search", "/search", "/checkout"],
  orders: ["/orders"],
  inventory: ["/stock", "/stock", "/reserve"],
  billing: ["/charge"],
};

const BUGS: Record<string, () => void> = { storefront: () => applyCoupon("SUMMER"), billing: abandonCharge };

const pick = <Item>(items: readonly Item[]) => items[Math.floor(Math.random() * items.length)] as Item;

/**
 * Generates three days of a service's records, with a daily cycle of traffic. They include an incident half an hour
 * ago: orders were sent to a standby card gateway, which timed out, and were retried repeatedly.
 */
export function* historyOf(service: string, now = Date.now()): Generator<LogRecord> {
  for (let time = now - HISTORY_MS; time < now; ) {
    const isIncident = service !== "inventory" && Math.abs(now - INCIDENT.agoMs - time) < INCIDENT.halfLengthMs;
    const quietness = 3 - Math.cos(((now - time) / (24 * HOUR_MS)) * 2 * Math.PI) * 2;
    yield { timestamp: new Date(time).toISOString(), ...recordOf(service, isIncident && Math.random() < 0.7) };
    time += (Math.random() * GAP_MS * quietness * (service === "storefront" ? 1 : 2)) / (isIncident ? 3 : 1);
  }
}

function recordOf(service: string, usesStandby: boolean): Omit<LogRecord, "timestamp"> {
  const order = 10_000 + Math.floor(Math.random() * 90_000);
  const duration_ms = Math.round(5 + Math.random() ** 3 * 200);
  const request = {
    route: pick(ROUTES[service] ?? ["/"]),
    order,
    plan: pick(["free", "pro", "pro", "team"]),
    user: { id: 1 + Math.floor(Math.random() ** 2 * 400) },
    items: Array.from({ length: pick([1, 1, 2]) }, () => ({ sku: `SKU-${100 + Math.floor(Math.random() * 60)}` })),
    gateway: usesStandby ? "standby" : pick(["north", "south"]),
  };
  if (Math.random() < (usesStandby ? 0.6 : 0.005)) {
    const waited = 400 + duration_ms;
    const attributes = { ...request, status: pick([502, 503, 504]), duration_ms: waited };
    return {
      severity: "ERROR",
      logger: "http",
      body: `Order ${order} failed: the card gateway timed out after ${waited} ms`,
      attributes,
    };
  }
  try {
    if (Math.random() < 0.003) BUGS[service]?.();
  } catch (error) {
    const { name, message, stack, fingerprint } = error as Error & { fingerprint: string };
    const exception = { "exception.type": name, "exception.message": message, "exception.stacktrace": stack };
    const attributes = { ...request, status: 500, duration_ms, fingerprint, ...exception };
    return { severity: "ERROR", logger: "http", body: `Order ${order} failed`, attributes };
  }
  if (!usesStandby && Math.random() < 0.045) {
    const took = duration_ms + 200;
    return { severity: "WARN", logger: "db", body: `SELECT stock took ${took} ms`, attributes: { duration_ms: took } };
  }
  const attributes = { ...request, status: 200, duration_ms };
  return { severity: "INFO", logger: "http", body: `Handled order ${order} in ${duration_ms} ms`, attributes };
}
