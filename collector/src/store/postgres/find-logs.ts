import { parseJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { toIso } from "../../time/micros.js";
import { type LogsRequest, type LogsResult, remainingRange } from "../store.js";
import { compileSelection } from "./conditions.js";
import type { Session } from "./database.js";
import { micros, Parameters } from "./statement.js";

type Found = Omit<LogEntry, "attributes" | "resource"> & {
  attributes: string;
  resource_id: string | null;
  more: boolean;
};

/** Reads a page of entries by their key, so that a deep page costs what the first does. */
export async function findLogs(session: Session, request: LogsRequest): Promise<LogsResult> {
  const parameters = new Parameters();
  const found = await session.query<Found>(pageSql(request, parameters), parameters.values);
  const resources = await findResources(session, found);
  const entries = found.map(({ resource_id, more: _, ...entry }) => ({
    ...entry,
    timestamp: toIso(Number(entry.timestamp)),
    attributes: parseJson(entry.attributes) as LogEntry["attributes"],
    resource: resources.get(resource_id) ?? {},
  }));
  const last = found.at(-1);
  return { entries, next: last?.more ? { timestamp: Number(last.timestamp), id: last.id } : undefined };
}

function pageSql(request: LogsRequest, parameters: Parameters): string {
  const { order, after, limit } = request;
  const where = [compileSelection({ ...request, ...remainingRange(request) }, parameters)];
  if (after) {
    const key = `(${parameters.time(after.timestamp)}, ${parameters.bind(after.id)}::uuid)`;
    where.push(`(timestamp, id) ${order === "asc" ? ">" : "<"} ${key}`);
  }
  const ordering = `ORDER BY time ${order}, id ${order}`;
  const columns =
    "source, source_name, session_id, account_id, level, component, message, tag, tenant, trace_id, span_id";
  return `
    SELECT id, ${micros("time")} AS timestamp, ${columns}, attributes, resource_id, more
    FROM (
      SELECT *, lead(true, 1, false) OVER page AS more,
        sum(octet_length(message) + octet_length(attributes)) OVER page AS bytes_before
      FROM (
        SELECT id, timestamp AS time, ${columns}, attributes::text, resource_id
        FROM telemetry_logs WHERE ${where.join(" AND ")}
        ${ordering} LIMIT ${limit + 1}
      ) candidates
      WINDOW page AS (${ordering} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    ) measured
    WHERE coalesce(bytes_before, 0) < ${LIMITS.pageBytes}
    ${ordering} LIMIT ${limit}`;
}

async function findResources(session: Session, found: Found[]): Promise<Map<string | null, LogEntry["resource"]>> {
  const ids = [...new Set(found.map((entry) => entry.resource_id))].filter((id) => id !== null);
  if (ids.length === 0) return new Map();
  const sql = "SELECT id, attributes::text FROM telemetry_resources WHERE id = ANY ($1::text[]::uuid[])";
  const rows = await session.query<{ id: string; attributes: string }>(sql, [ids]);
  return new Map(rows.map(({ id, attributes }) => [id, parseJson(attributes) as LogEntry["resource"]]));
}
