import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";

import { UnstorableRows } from "../store/store.js";

const log = makeLogger("logferry.ingest");

// One group is encoded and sent while another waits for the disk.
const LANES = 2;

/** A row that the database will not take. */
export interface Refusal<Row> {
  readonly row: Row;
  readonly reason: string;
}

interface Waiting<Row> {
  readonly rows: readonly Row[];
  resolve(refusals: Refusal<Row>[]): void;
  reject(error: unknown): void;
}

/** Lets the batches of all connections share commits. No timer is involved: a group is what came during the last one. */
export class GroupCommit<Row> {
  readonly #write: (rows: readonly Row[]) => Promise<void>;
  readonly #fullGroupRows: number;
  readonly #queue: Waiting<Row>[] = [];
  #running = 0;
  #failing = false;

  constructor(fullGroupRows: number, write: (rows: readonly Row[]) => Promise<void>) {
    this.#fullGroupRows = fullGroupRows;
    this.#write = write;
  }

  /** Resolves when the rows are durable, to those among them that cannot be stored. */
  commit(rows: readonly Row[]): Promise<Refusal<Row>[]> {
    if (rows.length === 0) return Promise.resolve([]);
    return new Promise((resolve, reject) => {
      this.#queue.push({ rows, resolve, reject });
      if (this.#running === LANES) return;
      this.#running++;
      // Frames that are read in this same turn join the group.
      setImmediate(() => this.#drain());
    });
  }

  async #drain(): Promise<void> {
    while (this.#queue.length > 0) {
      const rows: Row[] = [];
      let taken = 0;
      for (const waiting of this.#queue) {
        if (rows.length >= this.#fullGroupRows) break;
        for (const row of waiting.rows) rows.push(row);
        taken++;
      }
      const group = this.#queue.splice(0, taken);
      try {
        const refusals = await this.#append(rows);
        for (const waiting of group) waiting.resolve(refusals.filter(({ row }) => waiting.rows.includes(row)));
        this.#noteSuccess();
      } catch (error) {
        // Those still in the queue would each wait for the same failure.
        for (const waiting of [...group, ...this.#queue.splice(0)]) waiting.reject(error);
        this.#noteFailure(error);
      }
    }
    this.#running--;
  }

  /** If the database refuses a row that admission let through, halving the group finds it. */
  async #append(rows: readonly Row[]): Promise<Refusal<Row>[]> {
    try {
      await this.#write(rows);
      return [];
    } catch (error) {
      if (!(error instanceof UnstorableRows)) throw error;
      if (rows.length === 1)
        return rows.map((row) => ({ row, reason: `The database refused the record: ${error.message}.` }));
      const half = rows.length >> 1;
      return [...(await this.#append(rows.slice(0, half))), ...(await this.#append(rows.slice(half)))];
    }
  }

  // The collector's own records come through here too. Logging only a change of state keeps that from looping.
  #noteFailure(error: unknown): void {
    if (!this.#failing) log.error("%s Senders are told to retry.", messageOf(error));
    this.#failing = true;
  }

  #noteSuccess(): void {
    if (this.#failing) log.info("The database takes writes again.");
    this.#failing = false;
  }
}
