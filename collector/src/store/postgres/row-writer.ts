import { DAY, SECOND, toIso } from "../../time/micros.js";
import type { ResourceWriter } from "../resources.js";
import { idOf, periodsOf, type Row } from "../row.js";
import { encodeRows, LOGS_TARGET } from "./copy-rows.js";
import { CopyWriter } from "./copy-writer.js";
import { inTransaction, type Session, sqlState } from "./database.js";
import type { Engine } from "./engine.js";
import { addPendingCounts } from "./pending-counts.js";
import { saveResources } from "./resources.js";
import { micros } from "./statement.js";

const UNIQUE_VIOLATION = "23505";
const DEADLOCK = "40P01";
const NO_PARTITION = "23514";
const MAX_ATTEMPTS = 5;
const MAX_CLUSTERS = 32;

const STORED_KEYS = `
  SELECT id, ${micros("timestamp")} AS timestamp FROM telemetry_logs
  WHERE timestamp BETWEEN $1::timestamptz AND $2::timestamptz AND id = ANY ($3::text[]::uuid[])`;

/** Stores rows exactly once: a straight COPY, and only on a conflict a search for the rows that are already there. */
export class RowWriter {
  readonly #engine: Engine;
  readonly #resources: ResourceWriter;
  /** Buffers between commits. Reusing them saves the kernel from zeroing megabytes for each. */
  readonly #idle: CopyWriter[] = [];

  constructor(engine: Engine, resources: ResourceWriter) {
    this.#resources = resources;
    this.#engine = engine;
  }

  /** Resolves to the rows that were new. */
  async append(session: Session, rows: readonly Row[]): Promise<readonly Row[]> {
    await this.#resources.write(rows, (due) => saveResources(session, due));
    let fresh = rows;
    for (let attempt = 1; fresh.length > 0; attempt++) {
      try {
        await this.#commit(session, fresh);
        break;
      } catch (error) {
        const state = sqlState(error);
        // The search can be overtaken by another commit of the same rows, so it may take several rounds.
        if (attempt === MAX_ATTEMPTS || ![UNIQUE_VIOLATION, DEADLOCK, NO_PARTITION].includes(state)) throw error;
        if (state === NO_PARTITION) this.forget();
        if (state === UNIQUE_VIOLATION) fresh = await withoutStored(session, fresh);
      }
    }
    return fresh;
  }

  /** Stops trusting what it remembers of the database. */
  forget(): void {
    this.#engine.forgetDays();
    this.#resources.forget();
  }

  async #commit(session: Session, rows: readonly Row[]): Promise<void> {
    await this.#engine.prepareDays(session, "telemetry_logs", periodsOf(rows, DAY));
    const writer = this.#idle.pop() ?? new CopyWriter();
    const data = encodeRows(rows, writer);
    await inTransaction(session, async () => {
      await session.copyIn(LOGS_TARGET, data);
      await addPendingCounts(session, rows);
    });
    // After a failure the socket may still be reading from the buffer, so only success returns it.
    this.#idle.push(writer);
  }
}

/** The rows that are neither stored nor repeats of an earlier one in the list. */
async function withoutStored(session: Session, rows: readonly Row[]): Promise<Row[]> {
  const keyed = rows.map((row) => ({ row, id: idOf(row) }));
  const seen = new Set<string>();
  for (const cluster of clustersInTime(keyed)) {
    const range = [cluster[0], cluster.at(-1)].map((end) => toIso(end?.row.timestamp ?? 0));
    const stored = await session.query<{ id: string; timestamp: string }>(STORED_KEYS, [
      ...range,
      cluster.map(({ id }) => id),
    ]);
    for (const { id, timestamp } of stored) seen.add(id + timestamp);
  }
  return keyed.flatMap(({ row, id }) => {
    const key = id + row.timestamp;
    if (seen.has(key)) return [];
    seen.add(key);
    return [row];
  });
}

/** Cuts rows apart at the widest gaps in time, so that a search for old and new rows skips all that lies between. */
function clustersInTime<Keyed extends { row: Row }>(rows: Keyed[]): Keyed[][] {
  const sorted = rows.toSorted((a, b) => a.row.timestamp - b.row.timestamp);
  const gaps = sorted.map(({ row }, at) => ({ at, width: row.timestamp - (sorted[at - 1]?.row ?? row).timestamp }));
  const widest = gaps
    .filter(({ width }) => width > SECOND)
    .sort((a, b) => b.width - a.width)
    .slice(0, MAX_CLUSTERS - 1);
  const starts = [0, ...widest.map(({ at }) => at).sort((a, b) => a - b)];
  return starts.map((start, index) => sorted.slice(start, starts[index + 1]));
}
