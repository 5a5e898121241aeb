import { inTransaction, type Session, sqlState } from "../../../database/database.js";
import { micros, run } from "../../../database/statement.js";
import { DAY, SECOND, toIso } from "../../../time/micros.js";
import type { ResourceWriter } from "../../resources.js";
import { idOf, periodsOf, type Row } from "../../row.js";
import { addPendingCounts } from "../counts/pending-counts.js";
import { countRows } from "../counts/row-counts.js";
import type { Engine, Partitions } from "../engine.js";
import { keyOf } from "../packing/packed-keys.js";
import type { Packing } from "../packing/packing.js";
import { readLayout } from "../packing/read-layout.js";
import { addUnsealedRanges, SKIP_UNSEALED_TRIGGER } from "../sealing/unsealed-ranges.js";
import { COPIED_COLUMNS, encodeRows } from "./copy-rows.js";
import { CopyWriter } from "./copy-writer.js";
import { saveResources } from "./resources.js";
import { classifyWriteError, lacksPartition } from "./write-errors.js";

const UNIQUE_VIOLATION = "23505";
const DEADLOCK = "40P01";
const NO_TABLE = "42P01";
const MAX_ATTEMPTS = 6;
const MAX_CLUSTERS = 32;
// Another collector may turn the table into a view, which takes rows too, but slowly.
const TABLE_NAME_LIFETIME_MS = 2000;

const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; ${SKIP_UNSEALED_TRIGGER}`;

/** Thrown to roll a commit back when some of its rows are in packed blocks already. */
class AlreadyPacked extends Error {
  constructor(readonly keys: ReadonlySet<string>) {
    super("its rows were being sealed");
  }
}

/** Commits rows by COPY, and skips those that are already stored. */
export class RowWriter {
  readonly #partitions: Partitions;
  readonly #packing: Packing;
  readonly #resources: ResourceWriter;
  /** Buffers between commits. Reusing them saves the kernel from zeroing megabytes for each. */
  readonly #spareBuffers: CopyWriter[] = [];
  #table: { name: string; readAt: number } | undefined;

  constructor(engine: Pick<Engine, "partitions" | "packing">, resources: ResourceWriter) {
    this.#resources = resources;
    this.#partitions = engine.partitions;
    this.#packing = engine.packing;
  }

  /** Resolves to the rows that were new. */
  async append(session: Session, rows: readonly Row[]): Promise<readonly Row[]> {
    await this.#resources.write(rows, (due) => saveResources(session, due));
    let fresh = rows;
    let unexplainedConflicts = 0;
    for (let attempt = 1; fresh.length > 0; attempt++) {
      await this.#partitions.prepareDays(session, "telemetry_logs", periodsOf(fresh, DAY));
      try {
        await this.#commit(session, fresh);
        break;
      } catch (error) {
        // Another commit of the same rows can race with the search for duplicates, so it may take several attempts.
        if (attempt === MAX_ATTEMPTS) throw error;
        const rest = await this.#recover(session, fresh, error);
        // A conflict that no stored entry explains comes from a user's unique index, or else that entry has just been
        // deleted.
        if (sqlState(error) === UNIQUE_VIOLATION && rest.length === fresh.length) unexplainedConflicts++;
        if (unexplainedConflicts === 2) throw await classifyWriteError(session, error);
        fresh = rest;
      }
    }
    return fresh;
  }

  /** Clears what it has cached about the database. */
  clearCache(): void {
    this.#partitions.clearCache();
    this.#resources.clearCache();
    this.#table = undefined;
  }

  async #commit(session: Session, rows: readonly Row[]): Promise<void> {
    const table = await this.#tableName(session);
    const writer = this.#spareBuffers.pop() ?? new CopyWriter();
    const data = encodeRows(rows, writer);
    const counts = countRows(rows);
    const work = async () => {
      await session.copyIn(`${table} ${COPIED_COLUMNS}`, data);
      // One statement, since each round trip also waits for this process to finish reading some request.
      const [result] = await run<{ may_be_packed: boolean }>(
        session,
        (parameters) => `
          WITH counted AS (${addPendingCounts(counts, parameters)}), unsealed AS (${addUnsealedRanges(counts, parameters)})
          SELECT ${this.#packing.mayHoldKeysSql(counts, parameters)} AS may_be_packed`,
      );
      // A resent row's insert blocks on the primary key until sealing commits. So the packed blocks are searched after
      // the COPY, when any new block is visible, and no lock against sealing is needed.
      if (!result?.may_be_packed) return;
      const inBlocks = await this.#packing.findKeys(session, rows);
      if (inBlocks.size > 0 && withoutKeys(rows, inBlocks).length < rows.length) throw new AlreadyPacked(inBlocks);
    };
    await inTransaction(session, work, BEGIN);
    // After a failure the socket may still be reading from the buffer, so only success returns it.
    this.#spareBuffers.push(writer);
  }

  /** The rows to try again after a failed commit. Throws the failure if another try cannot help. */
  async #recover(session: Session, rows: readonly Row[], error: unknown): Promise<readonly Row[]> {
    if (error instanceof AlreadyPacked) return withoutKeys(rows, error.keys);
    const state = sqlState(error);
    if (state === UNIQUE_VIOLATION) {
      // Rows first, since sealing moves entries from the rows to the blocks.
      const inRows = await findRowKeys(session, await this.#tableName(session), rows);
      const inBlocks = await this.#packing.findKeys(session, rows);
      return withoutKeys(rows, [...inRows, ...inBlocks]);
    }
    if (lacksPartition(error) || state === NO_TABLE) this.clearCache();
    else if (state !== DEADLOCK) throw await classifyWriteError(session, error);
    return rows;
  }

  async #tableName(session: Session): Promise<string> {
    if (this.#table && performance.now() - this.#table.readAt < TABLE_NAME_LIFETIME_MS) return this.#table.name;
    const name = (await readLayout(session)).rowsTable;
    this.#table = { name, readAt: performance.now() };
    return name;
  }
}

/** Drops the rows that have these keys, and duplicates within the list. */
function withoutKeys(rows: readonly Row[], keys: Iterable<string>): Row[] {
  const seen = new Set(keys);
  return rows.filter((row) => {
    const key = keyOf(idOf(row), row.timestamp);
    if (seen.has(key)) return false;
    seen.add(key);
    return true;
  });
}

/** The keys of the stored rows that have the ids of some rows. */
async function findRowKeys(session: Session, table: string, rows: readonly Row[]): Promise<string[]> {
  const sql = `
    SELECT id, ${micros("timestamp")} AS timestamp FROM ${table}
    WHERE timestamp BETWEEN $1::timestamptz AND $2::timestamptz AND id = ANY ($3::text[]::uuid[])`;
  const keys: string[] = [];
  for (const cluster of clustersInTime(rows)) {
    const range = [cluster[0], cluster.at(-1)].map((end) => toIso(end?.timestamp ?? 0));
    const stored = await session.query<{ id: string; timestamp: string }>(sql, [...range, cluster.map(idOf)]);
    for (const { id, timestamp } of stored) keys.push(keyOf(id, timestamp));
  }
  return keys;
}

/** Cuts rows apart at the widest gaps in time, so that a search for old and new rows skips all that lies between. */
function clustersInTime(rows: readonly Row[]): Row[][] {
  const sorted = rows.toSorted((a, b) => a.timestamp - b.timestamp);
  const gaps = sorted.map((row, at) => ({ at, width: row.timestamp - (sorted[at - 1] ?? row).timestamp }));
  const widest = gaps
    .filter(({ width }) => width > SECOND)
    .sort((a, b) => b.width - a.width)
    .slice(0, MAX_CLUSTERS - 1);
  const starts = [0, ...widest.map(({ at }) => at).sort((a, b) => a - b)];
  return starts.map((start, index) => sorted.slice(start, starts[index + 1]));
}
