import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { UnstorableRows } from "../database/errors.js";
import type { Group, Rows } from "../store/row.js";

const log = makeLogger("logferry.ingest");

// One group is encoded and sent while another waits for the disk.
const LANES = 2;

/** A row that the database will not take. */
export interface Refusal<Row> {
  readonly row: Row;
  readonly reason: string;
}

/** Where groups go. */
export interface GroupTarget<Row> {
  /** A group that has this many rows takes no further batch. */
  readonly fullRows: number;
  newGroup(): Group<Row>;
  /** What a batch waits for before it joins a group, if anything. */
  prepare?(rows: readonly Row[]): Promise<unknown> | undefined;
  write(rows: Rows<Row>): Promise<void>;
}

interface Waiting<Row> {
  readonly rows: Group<Row>;
  readonly batches: {
    /** Where the batch's rows lie in the group. */
    readonly start: number;
    readonly end: number;
    resolve(refusals: Refusal<Row>[]): void;
    reject(error: unknown): void;
  }[];
}

/** Lets the batches of all connections share commits. No timer is involved: a group is what came during the last one. */
export class GroupCommit<Row> {
  readonly #target: GroupTarget<Row>;
  readonly #queue: Waiting<Row>[] = [];
  #running = 0;
  #failing = false;

  constructor(target: GroupTarget<Row>) {
    this.#target = target;
  }

  /** Resolves when the rows are durable, to those among them that cannot be stored. Only their group keeps them. */
  commit(rows: readonly Row[]): Promise<Refusal<Row>[]> {
    if (rows.length === 0) return Promise.resolve([]);
    return this.#target.prepare?.(rows)?.then(() => this.#join(rows)) ?? this.#join(rows);
  }

  #join(rows: readonly Row[]): Promise<Refusal<Row>[]> {
    const open = this.#openGroup();
    const start = open.rows.length;
    for (const row of rows) open.rows.push(row);
    if (this.#running < LANES) {
      this.#running++;
      // Frames that are read in this same turn join the group.
      setImmediate(() => this.#drain());
    }
    return new Promise((resolve, reject) => open.batches.push({ start, end: open.rows.length, resolve, reject }));
  }

  #openGroup(): Waiting<Row> {
    const last = this.#queue.at(-1);
    if (last && last.rows.length < this.#target.fullRows) return last;
    const next = { rows: this.#target.newGroup(), batches: [] };
    this.#queue.push(next);
    return next;
  }

  async #drain(): Promise<void> {
    for (let next = this.#queue.shift(); next; next = this.#queue.shift()) {
      try {
        const refusals = await this.#append(next.rows, 0);
        for (const { start, end, resolve } of next.batches)
          resolve(refusals.filter(({ place }) => place >= start && place < end));
        this.#noteSuccess();
      } catch (error) {
        // Those still in the queue would each wait for the same failure.
        for (const { reject } of [next, ...this.#queue.splice(0)].flatMap(({ batches }) => batches)) reject(error);
        this.#noteFailure(error);
      }
    }
    this.#running--;
  }

  /** If the database refuses a row that admission let through, halving the group finds it and its place. */
  async #append(rows: Rows<Row>, place: number): Promise<(Refusal<Row> & { place: number })[]> {
    try {
      await this.#target.write(rows);
      return [];
    } catch (error) {
      if (!(error instanceof UnstorableRows)) throw error;
      const all = [...rows];
      if (all.length === 1)
        return all.map((row) => ({ row, place, reason: `The database refused the record: ${error.message}.` }));
      const half = all.length >> 1;
      return [
        ...(await this.#append(all.slice(0, half), place)),
        ...(await this.#append(all.slice(half), place + half)),
      ];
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
