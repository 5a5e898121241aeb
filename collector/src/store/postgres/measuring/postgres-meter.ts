import type { Database, Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { withSession } from "../../../database/with-session.js";
import { DAY, type Micros, toIso } from "../../../time/micros.js";
import { sumOfBytes } from "../../../values/bytes.js";
import type { DiskMeter, DiskTotals, DiskUsage, MeasuredFor, ServiceDay, SignalDay } from "../../disk-usage.js";
import { SIGNAL_TABLES } from "../../tables.js";
import { BLOCK_BYTES } from "../blocks/stored-bytes.js";
import type { Sizes } from "../engine.js";
import { ROWS_OF_BLOCK } from "../packing/entry-sources.js";
import { readLayout } from "../packing/read-layout.js";
import { partitionsOf, sizesOfPartitions } from "../partitions/partitions.js";
import { apportion } from "./apportion.js";

// A row's header, its short columns and its key; and an estimate of the text of a row that is not sealed yet.
const ROW_BYTES = 200;
const UNMEASURED_CHARACTERS = 200;

const SERVICE_DAYS = `
  SELECT tenant, source_name AS service, ${micros("day")}::float8 AS day, sum(entries)::float8 AS entries,
    sum(in_blocks)::float8 AS in_blocks, greatest(sum(in_rows), 0)::float8 AS in_rows
  FROM (
    SELECT tenant, source_name, day, entries::bigint, ${BLOCK_BYTES} AS in_blocks,
      ${ROWS_OF_BLOCK.characters} + ${ROWS_OF_BLOCK.count} * ${ROW_BYTES} AS in_rows
    FROM telemetry_blocks
    UNION ALL
    SELECT tenant, source_name, date_bin(INTERVAL '24 hours', first_time, 'epoch'), entries, 0,
      entries * ${ROW_BYTES + UNMEASURED_CHARACTERS}
    FROM telemetry_unsealed WHERE tenant IS NOT NULL AND isfinite(first_time)
  ) parts GROUP BY tenant, source_name, parts.day HAVING sum(entries) > 0`;

type Weighed = Omit<ServiceDay, keyof DiskTotals> & Record<"in_blocks" | "in_rows", number>;

const OTHER_TABLES = `
  SELECT coalesce(sum(pg_total_relation_size(oid)), 0)::float8 AS bytes FROM pg_class
  WHERE relnamespace = quote_ident(current_schema())::regnamespace AND relkind = 'r' AND NOT relispartition
    AND relname ~ '^(telemetry|logferry)_'`;

const signalsBySecond = (table: string) => `
  SELECT max(timestamp), count(*) FROM ${table} WHERE timestamp >= $1 AND timestamp < $2
  GROUP BY date_bin(INTERVAL '1 second', timestamp, 'epoch')`;

// Each part of a block counts at its start, since a quiet service's block can span the day.
const TIME_AT_SHARE = `
  WITH parts (time, size) AS (
    SELECT day + start * INTERVAL '1 millisecond', entries::float8 / cardinality(part_starts)
    FROM telemetry_blocks, unnest(part_starts) start WHERE day = $1
    UNION ALL SELECT first_time, entries FROM telemetry_unsealed WHERE first_time >= $1 AND first_time < $2
    UNION ALL ${SIGNAL_TABLES.map(signalsBySecond).join(" UNION ALL ")}
  )
  SELECT ${micros("min(time)")}::float8 AS time FROM (
    SELECT time, sum(size) OVER (ORDER BY time) AS so_far, sum(size) OVER () AS total FROM parts
  ) summed WHERE so_far >= total * $3`;

/** Measures a store on PostgreSQL, with or without TimescaleDB. It reads the blocks' statistics, and no entry. */
export class PostgresMeter implements DiskMeter {
  readonly #database: Database;
  readonly #sizes: Sizes;

  constructor(database: Database, sizes: Sizes) {
    this.#database = database;
    this.#sizes = sizes;
  }

  totals(purpose: MeasuredFor): Promise<DiskTotals> {
    return withSession(this.#database, purpose, async (session) => {
      const rows = sumOfBytes(await this.#sizes.sizesOf(session, "telemetry_logs"));
      let bytes = rows + sumOfBytes(await sizesOfPartitions(session, "telemetry_blocks"));
      for (const table of SIGNAL_TABLES) bytes += sumOfBytes(await this.#sizes.sizesOf(session, table));
      bytes += sumOfBytes(await session.query(OTHER_TABLES)) + (await this.#sizes.bytesOfAggregates(session));
      return { bytes, waitingBytes: (await readLayout(session)).diskOfRows(rows).waitingBytes };
    });
  }

  usage(purpose: MeasuredFor): Promise<DiskUsage> {
    return withSession(this.#database, purpose, async (session) => {
      const services = await this.#serviceDays(session);
      const signals: SignalDay[] = [];
      for (const table of SIGNAL_TABLES) signals.push(...(await this.#signalDays(session, table)));
      const partitions = await partitionsOf(session, ["telemetry_blocks", ...SIGNAL_TABLES]);
      const shared = partitions.filter(({ from, to }) => to - from > DAY);
      return { services, signals, sharedBefore: Math.max(0, ...shared.map(({ to }) => to)) };
    });
  }

  async timeAtShare(day: Micros, share: number): Promise<Micros> {
    const [found] = await withSession(this.#database, "maintenance", (session) =>
      session.query<{ time: Micros | null }>(TIME_AT_SHARE, [toIso(day), toIso(day + DAY), share]),
    );
    // A part's start is known to the millisecond.
    return Math.min((found?.time ?? day) + 1000, day + DAY);
  }

  async #serviceDays(session: Session): Promise<ServiceDay[]> {
    const found = await session.query<Weighed>(SERVICE_DAYS);
    const ofBlocks = apportion(await sizesOfPartitions(session, "telemetry_blocks"), found, (each) => each.in_blocks);
    const ofRows = apportion(await this.#sizes.sizesOf(session, "telemetry_logs"), found, (each) => each.in_rows);
    const layout = await readLayout(session);
    return found.map((each) => {
      const { tenant, service, day, entries } = each;
      const rows = layout.diskOfRows(ofRows.get(each) ?? 0, each.in_rows);
      return { tenant, service, day, entries, ...rows, bytes: rows.bytes + (ofBlocks.get(each) ?? 0) };
    });
  }

  async #signalDays(session: Session, table: string): Promise<SignalDay[]> {
    const days: SignalDay[] = [];
    for (const partition of await this.#sizes.sizesOf(session, table)) {
      if (partition.to - partition.from === DAY) {
        days.push({ day: partition.from, bytes: partition.bytes });
        continue;
      }
      // Only a backfill makes a partition of many days, so this count is rare.
      const counts = await session.query<{ day: Micros; rows: number }>(
        `SELECT ${micros("date_bin(INTERVAL '24 hours', timestamp, 'epoch')")}::float8 AS day, count(*)::float8 AS rows
         FROM ${table} WHERE timestamp >= $1 AND timestamp < $2 GROUP BY 1`,
        [toIso(partition.from), toIso(partition.to)],
      );
      for (const [{ day }, bytes] of apportion([partition], counts, ({ rows }) => rows)) days.push({ day, bytes });
    }
    return days;
  }
}
