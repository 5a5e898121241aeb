import { DAY, floorTo, type Micros, SECOND, toIso } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { Bookkeeping } from "../bookkeeping/bookkeeping.js";
import type { Selection } from "../reader.js";
import type { Removal, TenantChoice } from "../removal.js";
import { DAILY_TABLES } from "./clickhouse-meter.js";
import { compileSelection } from "./conditions.js";
import { countSlots } from "./count-logs.js";
import type { Parameters, Server } from "./server.js";

// The keys are part of a mutation's text, which a replicated table must fit into one megabyte.
const KEYS_PER_ROUND = 20_000;

/** The entries of one producer that a round deletes. A producer is hex digits, so these can be written into SQL. */
interface Keys {
  readonly producer: string;
  readonly sequences: readonly number[];
}

/** Removal on ClickHouse, by mutations. Each rewrites the parts that it touches, so nothing is left to compact. */
export class ClickHouseRemoval implements Removal {
  readonly #server: Server;
  readonly #bookkeeping: Bookkeeping;

  constructor(server: Server, bookkeeping: Bookkeeping) {
    this.#server = server;
    this.#bookkeeping = bookkeeping;
  }

  /** Deletes by the entries' keys, so that the stats lose exactly the entries that the table does. */
  async deleteLogs(selection: Selection): Promise<number> {
    let deleted = 0;
    for (const day of (await this.#countByDay(selection)).keys()) {
      const ofDay = { ...selection, from: Math.max(selection.from, day), to: Math.min(selection.to, day + DAY) };
      for (let isFull = true; isFull; ) {
        const keys = await this.#findKeys(ofDay);
        const count = keys.reduce((sum, { sequences }) => sum + sequences.length, 0);
        if (count > 0) await this.#deleteKeys(ofDay, day, keys);
        deleted += count;
        isFull = count === KEYS_PER_ROUND;
      }
    }
    return deleted;
  }

  async expireLogs(selection: Selection): Promise<number> {
    let expired = 0;
    for (const [day, count] of await this.#countByDay(selection)) {
      await this.#bookkeeping.retention.expectExpiry(selection.tenant, Math.min(selection.to, day + DAY));
      await this.#server.mutate(
        "telemetry_logs",
        (parameters) => `DELETE IN ${partitionOf(day)} WHERE ${compileSelection(selection, parameters)}`,
      );
      expired += count;
    }
    return expired;
  }

  async expireSignals({ from, to }: TimeRange, { names, except }: TenantChoice): Promise<void> {
    const isDue = (parameters: Parameters) => `
      timestamp >= ${parameters.time(from)} AND timestamp < ${parameters.time(to)}
        AND has([${names.map((name) => parameters.bind(name))}]::Array(String), tenant) != ${Number(except)}`;
    for (const table of ["telemetry_spans", "telemetry_metric_points"]) {
      await this.#server.mutate(table, (parameters) => `DELETE IN ${partitionOf(from)} WHERE ${isDue(parameters)}`);
    }
  }

  async dropDaysBefore(time: Micros): Promise<void> {
    await this.#bookkeeping.dropDaysBefore(time);
    for (const table of DAILY_TABLES) {
      const days = await this.#server.read<{ day: Micros }>(
        (parameters) => `
          SELECT DISTINCT toInt64(toStartOfDay(timestamp)) * ${SECOND} AS day FROM ${table}
          WHERE timestamp < ${parameters.time(floorTo(DAY, time))}`,
      );
      for (const old of days) await this.#server.mutate(table, () => `DROP ${partitionOf(old.day)}`);
    }
  }

  async compact(): Promise<boolean> {
    return true;
  }

  /** How many entries of a selection lie in each UTC day, oldest first. */
  async #countByDay(selection: Selection): Promise<Map<Micros, number>> {
    const counts = new Map<Micros, number>();
    const slots = await countSlots(this.#server, selection, DAY);
    for (const { start, count } of slots.sort((a, b) => a.start - b.start)) {
      counts.set(start, (counts.get(start) ?? 0) + count);
    }
    return counts;
  }

  #findKeys(selection: Selection): Promise<Keys[]> {
    return this.#server.read(
      (parameters) => `
        SELECT producer, groupArray(sequence) AS sequences FROM (
          SELECT DISTINCT producer, sequence FROM telemetry_logs
          WHERE ${compileSelection(selection, parameters)} LIMIT ${KEYS_PER_ROUND}
        ) WHERE match(producer, '^[0-9a-f]+$') GROUP BY producer`,
    );
  }

  /**
   * The stats are updated first. After a failure the entries are then still there, and deleting them again completes
   * the work.
   */
  async #deleteKeys(selection: Selection, day: Micros, keys: readonly Keys[]): Promise<void> {
    const producers = `[${keys.map(({ producer }) => `'${producer}'`)}]`;
    const lists = `[${keys.map(({ sequences }) => `'[${sequences}]'`)}]`;
    const deletedSequences = `JSONExtract(transform(toString(producer), ${producers}, ${lists}, '[]'), 'Array(UInt64)')`;
    const inDay = `IN ${partitionOf(day)}`;
    for (const table of ["telemetry_stats_hourly", "telemetry_stats_daily"]) {
      await this.#server.mutate(
        table,
        (parameters) => `
          UPDATE sequences = bitmapAndnot(sequences, bitmapBuild(${deletedSequences})) ${inDay} WHERE tenant = ${parameters.bind(selection.tenant)}`,
      );
      // A group that counts nothing would still show the names of what was deleted.
      await this.#server.mutate(table, () => `DELETE ${inDay} WHERE bitmapCardinality(sequences) = 0`);
    }
    const pairs = keys.flatMap(({ producer, sequences }) => sequences.map((sequence) => `('${producer}',${sequence})`));
    await this.#server.mutate(
      "telemetry_logs",
      (parameters) => `
        DELETE ${inDay} WHERE ${compileSelection({ ...selection, conditions: [] }, parameters)}
          AND (toString(producer), sequence) IN (${pairs})`,
    );
  }
}

/** SQL for the partition in which a time lies. */
function partitionOf(time: Micros): string {
  return `PARTITION '${toIso(time).slice(0, 10)}'`;
}
