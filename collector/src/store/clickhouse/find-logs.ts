import { parseJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { LIMITS } from "../../limits.js";
import { toIso } from "../../time/micros.js";
import { formatUuid } from "../row.js";
import { type LogsRequest, type LogsResult, remainingRange } from "../store.js";
import { compileSelection, idHalves } from "./conditions.js";
import type { Parameters, Server } from "./server.js";

type Found = Omit<LogEntry, "id" | "timestamp" | "attributes" | "resource"> & {
  time: number;
  producer: string;
  sequence: number;
  attributes: string;
  resource_id: string;
  /** Whether it lies past the page's limit of bytes, so that its text was left out. */
  beyond: number;
};

/** Reads a page of entries by their key. */
export async function findLogs(server: Server, request: LogsRequest): Promise<LogsResult> {
  const found = await server.read<Found>((parameters) => pageSql(request, parameters));
  const page = found.filter(({ beyond }) => !beyond).slice(0, request.limit);
  const resources = await findResources(server, page);
  const entries = page.map(({ time, producer, sequence, resource_id, beyond: _, ...entry }) => ({
    id: formatUuid(producer + sequence.toString(16).padStart(12, "0")),
    timestamp: toIso(time),
    ...entry,
    attributes: parseJson(entry.attributes) as LogEntry["attributes"],
    resource: resources.get(resource_id) ?? {},
  }));
  const [last, id] = [page.at(-1), entries.at(-1)?.id];
  return { entries, next: last && id && found.length > page.length ? { timestamp: last.time, id } : undefined };
}

function pageSql(request: LogsRequest, parameters: Parameters): string {
  const { order, after, limit } = request;
  const where = [compileSelection({ ...request, ...remainingRange(request) }, parameters)];
  if (after)
    where.push(
      `(timestamp, producer, sequence) ${order === "asc" ? ">" : "<"} (${parameters.time(after.timestamp)}, ${idHalves(after.id, parameters)})`,
    );
  const ordering = `ORDER BY timestamp ${order}, producer ${order}, sequence ${order}`;
  const nullable = (column: string) => `nullIf(${column}, '') AS ${column}`;
  // LIMIT BY drops the copies of a resend as FINAL would, and still lets the read stop at the end of the page.
  return `
    SELECT toUnixTimestamp64Micro(timestamp) AS time, producer, sequence, source, source_name, ${["session_id", "account_id"].map(nullable)},
      level, component, if(beyond, '', message) AS message, tag, tenant, ${["trace_id", "span_id"].map(nullable)},
      if(beyond, '', attributes) AS attributes, resource_id, beyond
    FROM (
      SELECT *, sum(length(message) + length(attributes)) OVER (${ordering} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) >= ${LIMITS.pageBytes} AS beyond
      FROM (SELECT * FROM telemetry_logs WHERE ${where.join(" AND ")} ${ordering} LIMIT 1 BY timestamp, producer, sequence LIMIT ${limit + 1})
    ) ${ordering}`;
}

async function findResources(server: Server, page: readonly Found[]): Promise<Map<string, LogEntry["resource"]>> {
  const ids = [...new Set(page.map(({ resource_id }) => resource_id))].filter(Boolean);
  const resources = new Map<string, LogEntry["resource"]>();
  // Parameters travel in the URL, which has a limit.
  while (ids.length > 0) {
    const some = ids.splice(0, 1000).join();
    const sql = (parameters: Parameters) =>
      `SELECT id, attributes FROM telemetry_resources WHERE id IN splitByChar(',', ${parameters.bind(some)})`;
    for (const { id, attributes } of await server.read<{ id: string; attributes: string }>(sql))
      resources.set(id, parseJson(attributes) as LogEntry["resource"]);
  }
  return resources;
}
