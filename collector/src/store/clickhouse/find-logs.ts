import { parseJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { mapInSlices } from "../../load/time-slices.js";
import { DAY, now, toIso } from "../../time/micros.js";
import { tracesOf } from "../condition.js";
import { formatUuid } from "../ids.js";
import { resourcesOfPage, type StoredResource } from "../page-bytes.js";
import { type LogsRequest, type LogsResult, remainingRange } from "../reader.js";
import { compileSelection, idHalves } from "./conditions.js";
import type { Parameters, Server } from "./server.js";

const LONG_RANGE = 3 * DAY;
// Parameters travel in the URL, which has a limit.
const IDS_PER_QUERY = 1000;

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
  const found = (await findInFirstDay(server, request)) ?? (await findDistinct(server, request));
  const within = found.filter(({ beyond }) => !beyond).slice(0, request.limit);
  const sized = within.map(({ message, attributes, resource_id }) => ({
    bytes: Buffer.byteLength(message) + Buffer.byteLength(attributes),
    resourceId: resource_id,
  }));
  const resources = await resourcesOfPage(sized, (ids) => findResources(server, ids));
  const page = within.slice(0, resources.length);
  const entries = await mapInSlices(
    page,
    ({ time, producer, sequence, resource_id: _, beyond: __, ...entry }, index) => ({
      id: formatUuid(producer + sequence.toString(16).padStart(12, "0")),
      timestamp: toIso(time),
      ...entry,
      attributes: parseJson(entry.attributes) as LogEntry["attributes"],
      resource: resources[index] ?? {},
    }),
  );
  const [last, id] = [page.at(-1), entries.at(-1)?.id];
  return { entries, next: last && id && found.length > page.length ? { timestamp: last.time, id } : undefined };
}

/** An ordered read opens every part in its range, so for a long range the first day is tried by itself. */
async function findInFirstDay(server: Server, request: LogsRequest): Promise<Found[] | undefined> {
  const { from, to } = remainingRange(request);
  const end = Math.min(to, now());
  if (end - from < LONG_RANGE || tracesOf(request.conditions)) return undefined;
  const day = request.order === "asc" ? { to: from + DAY } : { from: end - DAY };
  const found = await findDistinct(server, { ...request, ...day });
  return found.length > request.limit ? found : undefined;
}

/**
 * The page and at least one more row, if there is one. The copies of a resend are dropped here, since with FINAL or
 * LIMIT BY a read from the newest end no longer stops when the page is full.
 */
async function findDistinct(server: Server, request: LogsRequest): Promise<Found[]> {
  for (let rows = request.limit + 1; ; rows *= 2) {
    const all = await server.read<Found>((parameters) => pageSql(request, rows, parameters));
    const keyOf = (row: Found | undefined) => `${row?.time} ${row?.producer} ${row?.sequence}`;
    const found = all.filter((row, index) => keyOf(row) !== keyOf(all[index - 1]));
    if (found.length > request.limit || all.length < rows) return found;
  }
}

function pageSql(request: LogsRequest, rows: number, parameters: Parameters): string {
  const { order, after } = request;
  const where = [compileSelection({ ...request, ...remainingRange(request) }, parameters)];
  if (after)
    where.push(
      `(timestamp, producer, sequence) ${order === "asc" ? ">" : "<"} (${parameters.time(after.timestamp)}, ${idHalves(after.id, parameters)})`,
    );
  const ordering = `ORDER BY timestamp ${order}, producer ${order}, sequence ${order}`;
  const nullable = (column: string) => `nullIf(${column}, '') AS ${column}`;

  return `
    SELECT toUnixTimestamp64Micro(timestamp) AS time, producer, sequence, source, source_name, ${["session_id", "account_id"].map(nullable)},
      level, component, if(beyond, '', message) AS message, tag, tenant, ${["trace_id", "span_id"].map(nullable)},
      if(beyond, '', attributes) AS attributes, resource_id, beyond
    FROM (
      SELECT *, sum(length(message) + length(attributes)) OVER (${ordering} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) >= ${LIMITS.pageBytes} AS beyond
      FROM (SELECT * FROM telemetry_logs WHERE ${where.join(" AND ")} ${ordering} LIMIT ${rows})
    ) ${ordering}`;
}

async function findResources(server: Server, ids: readonly string[]): Promise<StoredResource[]> {
  const resources: StoredResource[] = [];
  let bytesLeft: number = LIMITS.pageBytes;
  for (let start = 0; start < ids.length && bytesLeft > 0; start += IDS_PER_QUERY) {
    const found = await server.read<StoredResource>((parameters) => {
      const wanted = `splitByChar(',', ${parameters.bind(ids.slice(start, start + IDS_PER_QUERY).join())})`;
      return `
        SELECT id, attributes FROM (
          SELECT *, sum(length(attributes))
            OVER (ORDER BY indexOf(${wanted}, id) ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
          FROM (SELECT id, attributes FROM telemetry_resources WHERE id IN ${wanted} LIMIT 1 BY id)
        ) WHERE bytes_before < ${parameters.bind(bytesLeft, "UInt64")}`;
    });
    for (const resource of found) bytesLeft -= Buffer.byteLength(resource.attributes);
    resources.push(...found);
  }
  return resources;
}
