import { CollectorError, type LogEntry, type LogsPage, type Stats } from "@logferry/telemetry";
import { STATS_DIMENSIONS } from "@logferry/telemetry/internal";
import type { Caller } from "../access/caller.js";
import { LIMITS } from "../limits/limits.js";
import { moment } from "../parameters/moment.js";
import { count, optional, required, uuid, type ValuesOf, word, wordList } from "../parameters/parameters.js";
import { canUseRollups, tracesOf } from "../store/condition.js";
import type { LogReader, Selection } from "../store/reader.js";
import { parseIso } from "../time/known-formats.js";
import { HOUR } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { cursor, formatCursor } from "./cursor.js";
import { conditionsOf, FILTER, rangeOf, selectionOf } from "./filter.js";
import type { ReadQueue } from "./read-queue.js";

/** The parameters of a request for entries. */
export const LOGS_QUERY = {
  ...FILTER,
  order: optional(
    word(["desc", "asc"]),
    "The sort order: desc for newest first, or asc for oldest first. Default: desc.",
  ),
  limit: optional(count(1, LIMITS.pageEntries), "The maximum number of entries on a page. Default: 100."),
  cursor: optional(cursor, "The next_cursor of the previous page."),
};

/** The parameters of a request for counts. */
export const STATS_QUERY = {
  ...FILTER,
  granularity: optional(word(["hour", "day"]), "The period to count by: hour or day. Default: hour."),
  group_by: optional(
    { ...wordList(STATS_DIMENSIONS), whenEmpty: [] },
    `What to group by, separated by commas: ${STATS_DIMENSIONS.join(", ")}. Default: the first three. Empty gives one count for each period.`,
  ),
};

/** The parameters of a request for the entries around one. */
export const CONTEXT_QUERY = {
  id: required(uuid, "The entry's id."),
  timestamp: optional(moment, "The entry's timestamp, which makes the lookup fast. Without it, the range is searched."),
  from: FILTER.from,
  to: FILTER.to,
  lines: optional(count(1, 1000), "How many entries to return on each side, within an hour of the entry. Default: 20."),
  scope: optional(
    word(["session", "service", "all"]),
    "Which entries to include: session, service or all. Default: the entry's session, or its service if it has none.",
  ),
};

const LIGHT_PAGE_ENTRIES = 1000;

/** The operations that read entries. */
export class Reads {
  readonly #reader: LogReader;
  readonly #queue: ReadQueue;

  constructor(reader: LogReader, queue: ReadQueue) {
    this.#reader = reader;
    this.#queue = queue;
  }

  async logs(caller: Caller, input: ValuesOf<typeof LOGS_QUERY>): Promise<LogsPage> {
    const tenant = this.#queue.admitRead(caller);
    const { order = "desc", limit = 100, cursor: position, ...filter } = input;
    const request = { ...selectionOf(tenant, filter), ...position, order, limit };
    const heavy = limit > LIGHT_PAGE_ENTRIES || scansRows(request);
    const { entries, next } = await this.#queue.run(heavy, () => this.#reader.findLogs(request));
    return { entries, next_cursor: next ? formatCursor({ ...request, after: next }) : null };
  }

  async context(caller: Caller, input: ValuesOf<typeof CONTEXT_QUERY>): Promise<{ entries: LogEntry[] }> {
    const tenant = this.#queue.admitRead(caller);
    const { id, timestamp, lines = 20, scope = "session", ...times } = input;
    const at = timestamp?.(Zone.utc);
    const range = at === undefined ? rangeOf(times) : { from: at, to: at + 1 };
    return this.#queue.run(at === undefined, async () => {
      const [entry] = (
        await this.#reader.findLogs({
          tenant,
          ...range,
          conditions: [{ kind: "ids", first: id, last: id }],
          order: "desc",
          limit: 1,
        })
      ).entries;
      if (!entry) throw new CollectorError("not_found", `There is no entry ${id} in the range. Look further back.`);
      const after = { id, timestamp: parseIso(entry.timestamp, Zone.utc) ?? 0 };
      const sender = {
        source_name: scope === "all" ? undefined : entry.source_name,
        session_id: scope === "session" ? (entry.session_id ?? undefined) : undefined,
      };
      const around = {
        tenant,
        from: Math.max(after.timestamp - HOUR, 0),
        to: after.timestamp + HOUR,
        conditions: conditionsOf(sender),
        after,
        limit: lines,
      };
      const side = async (order: "asc" | "desc") => (await this.#reader.findLogs({ ...around, order })).entries;
      return { entries: [...(await side("desc")).reverse(), entry, ...(await side("asc"))] };
    });
  }

  async stats(caller: Caller, input: ValuesOf<typeof STATS_QUERY>): Promise<Stats> {
    const tenant = this.#queue.admitRead(caller);
    const { granularity = "hour", group_by: groupBy = STATS_DIMENSIONS.slice(0, 3), ...filter } = input;
    const request = { ...selectionOf(tenant, filter), granularity, groupBy, zone: filter.tz ?? Zone.utc };
    const stats = await this.#queue.run(scansRows(request), () => this.#reader.countLogs(request));
    if (stats.entries.length <= LIMITS.statsEntries) return stats;
    const advice = "Narrow the range, count by day, or group by fewer fields.";
    throw new CollectorError(
      "invalid",
      `The result has more entries than the limit of ${LIMITS.statsEntries}. ${advice}`,
    );
  }
}

/** Whether neither the rollups nor a trace id can serve a selection. */
function scansRows({ conditions }: Selection): boolean {
  return !conditions.every(canUseRollups) && !tracesOf(conditions);
}
