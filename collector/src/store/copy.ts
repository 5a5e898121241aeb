import { stringifyJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { parseIso } from "../time/known-formats.js";
import { Zone } from "../time/zone.js";
import { hashedId } from "./ids.js";
import type { Position, Range } from "./reader.js";
import type { Origin, Row } from "./row.js";
import type { FoundSignal } from "./signal-entries.js";
import type { SignalRow } from "./signals.js";
import type { Store } from "./store.js";

const PAGE_ROWS = 10_000;
const SIGNAL_PAGE_ROWS = 2000;

/** What a store holds. */
export const TABLES = ["logs", "spans", "metric_points"] as const;

/** One of the things that a store holds. */
export type Table = (typeof TABLES)[number];

/** Copies the page that follows a position. It keeps the ids, so copying a page again adds nothing. */
export async function copyPage(
  source: Store,
  target: Store,
  table: Table,
  range: Range,
  after: Position | undefined,
): Promise<{ count: number; next: Position | undefined }> {
  if (table === "logs") {
    const { entries, next } = await source.reader.findLogs({
      ...range,
      conditions: [],
      order: "asc",
      limit: PAGE_ROWS,
      after,
    });
    if (entries.length > 0) await target.writer.append(rowsOf(entries));
    return { count: entries.length, next };
  }
  const { rows, next } = await source.signals.scan({ ...range, table, limit: SIGNAL_PAGE_ROWS, after });
  await target.signals.append(rows.map((each) => signalRowOf(table, range.tenant, each as Scanned)));
  return { count: rows.length, next };
}

type Scanned = FoundSignal & Pick<LogEntry, "source_name" | "session_id" | "account_id">;

function resourceOf(tenant: string, json: string | null): Origin["resource"] {
  return json && json !== "{}" ? { id: hashedId(tenant, json), json } : null;
}

function rowsOf(entries: readonly LogEntry[]): Row[] {
  const origins = new Map<string, Origin>();
  return entries.map((entry) => {
    const { id, tenant, source, session_id: sessionId, account_id: accountId, level, component, message, tag } = entry;
    const [hex, resource] = [id.replaceAll("-", ""), stringifyJson(entry.resource)];
    const key = [hex.slice(0, 20), source, sessionId, accountId, resource].join();
    const origin = origins.get(key) ?? {
      tenant,
      source,
      sessionId,
      accountId,
      idPrefix: Buffer.from(hex.slice(0, 20), "hex"),
      resource: resourceOf(tenant, resource),
    };
    origins.set(key, origin);
    const keys = {
      origin,
      sequence: Number.parseInt(hex.slice(20), 16),
      timestamp: parseIso(entry.timestamp, Zone.utc) ?? 0,
    };
    return {
      ...keys,
      sourceName: entry.source_name,
      level,
      component,
      message,
      tag,
      traceId: entry.trace_id,
      spanId: entry.span_id,
      attributes: stringifyJson(entry.attributes),
    };
  });
}

function signalRowOf(table: SignalRow["table"], tenant: string, scanned: Scanned): SignalRow {
  const {
    id,
    timestamp,
    resource,
    source_name: sourceName,
    session_id: sessionId,
    account_id: accountId,
    ...columns
  } = scanned;
  const origin: Origin = {
    tenant,
    source: "client",
    sessionId,
    accountId,
    idPrefix: Buffer.alloc(10),
    resource: resourceOf(tenant, resource),
  };
  return { table, id, origin, timestamp: Number(timestamp), sourceName, columns } as SignalRow;
}
