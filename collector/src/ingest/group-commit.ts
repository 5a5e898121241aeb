import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { UnstorableRows } from "../database/errors.js";
import type { Group, Rows } from "../store/row.js";

const log = makeLogger("logferry.ingest");

// One group is encoded and sent while another waits for the disk.
const MAX_CONCURRENT_COMMITS = 2;

/** A row that the database rejected. */
export interface RejectedRow<Row> {
  readonly row: Row;
  readonly reason: string;
}

/** The destination of the groups. */
export interface GroupTarget<Row> {
  /** A group with this many rows accepts no further batch. */
  readonly rowsPerCommit: number;
  newGroup(): Group<Row>;
  /** Optional work that must finish before a batch joins a group. */
  prepare?(rows: readonly Row[]): Promise<unknown> | undefined;
  write(rows: Rows<Row>): Promise<void>;
}

interface PendingGroup<Row> {
  readonly rows: Group<Row>;
  readonly batches: {
    /** Where the batch's rows lie in the group. */
    readonly start: number;
    readonly end: number;
    resolve(rejections: RejectedRow<Row>[]): void;
    reject(error: unknown): void;
  }[];
}

/**
 * Group commit: batches from all connections share commits. There is no timer. A group is whatever arrived during the
 * previous commit.
 */
export class GroupCommit<Row> {
  readonly #target: GroupTarget<Row>;
  readonly #queue: PendingGroup<Row>[] = [];
  #running = 0;
  #failing = false;

  constructor(target: GroupTarget<Row>) {
    this.#target = target;
  }

  /** Resolves, once the rows are durable, to those that were rejected. Only the group keeps a reference to the rows. */
  commit(rows: readonly Row[]): Promise<RejectedRow<Row>[]> {
    if (rows.length === 0) return Promise.resolve([]);
    return this.#target.prepare?.(rows)?.then(() => this.#join(rows)) ?? this.#join(rows);
  }

  #join(rows: readonly Row[]): Promise<RejectedRow<Row>[]> {
    const open = this.#openGroup();
    const start = open.rows.length;
    for (const row of rows) open.rows.push(row);
    if (this.#running < MAX_CONCURRENT_COMMITS) {
      this.#running++;
      // Frames that are read in this same turn join the group.
      setImmediate(() => this.#drain());
    }
    return new Promise((resolve, reject) => open.batches.push({ start, end: open.rows.length, resolve, reject }));
  }

  #openGroup(): PendingGroup<Row> {
    const last = this.#queue.at(-1);
    if (last && last.rows.length < this.#target.rowsPerCommit) return last;
    const next = { rows: this.#target.newGroup(), batches: [] };
    this.#queue.push(next);
    return next;
  }

  async #drain(): Promise<void> {
    for (let next = this.#queue.shift(); next; next = this.#queue.shift()) {
      try {
        const rejections = await this.#append(next.rows, 0);
        for (const { start, end, resolve } of next.batches)
          resolve(rejections.filter(({ offset }) => offset >= start && offset < end));
        this.#logRecovery();
      } catch (error) {
        // Fail the queued groups too, since each would only wait for the same error.
        for (const { reject } of [next, ...this.#queue.splice(0)].flatMap(({ batches }) => batches)) reject(error);
        this.#logFailure(error);
      }
    }
    this.#running--;
  }

  /** If the database rejects a group, bisects it to find the bad rows and stores the rest. */
  async #append(rows: Rows<Row>, offset: number): Promise<(RejectedRow<Row> & { offset: number })[]> {
    try {
      await this.#target.write(rows);
      return [];
    } catch (error) {
      if (!(error instanceof UnstorableRows)) throw error;
      const all = [...rows];
      if (all.length === 1)
        return all.map((row) => ({ row, offset, reason: `The database refused the record: ${error.message}.` }));
      const half = all.length >> 1;
      return [
        ...(await this.#append(all.slice(0, half), offset)),
        ...(await this.#append(all.slice(half), offset + half)),
      ];
    }
  }

  // The collector's own logs are committed here too. Logging only changes of state prevents a feedback loop.
  #logFailure(error: unknown): void {
    if (!this.#failing) log.error("%s Senders are told to retry.", messageOf(error));
    this.#failing = true;
  }

  #logRecovery(): void {
    if (this.#failing) log.info("The database accepts writes again.");
    this.#failing = false;
  }
}
