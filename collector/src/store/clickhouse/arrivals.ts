import type { Control } from "../../database/control.js";
import type { Origin, Rows } from "../row.js";
import type { Run } from "./log-columns.js";

// How many of a producer's sequence numbers share a row of the table.
const BLOCK = 65_536;

// Unlogged and kept for a day, since all that it decides is whether a tail shows a resend again.
const CREATE = `
  CREATE UNLOGGED TABLE IF NOT EXISTS logferry_arrivals (
    block text COLLATE "C" PRIMARY KEY, seen int4multirange NOT NULL, fresh int4multirange NOT NULL, seen_at timestamptz NOT NULL)`;

const RECORD = `
  INSERT INTO logferry_arrivals AS old
  SELECT block, ranges, ranges, now() FROM unnest($1::text[], $2::text[]::int4multirange[]) AS recorded (block, ranges) ORDER BY block
  ON CONFLICT (block) DO UPDATE SET fresh = excluded.seen - old.seen, seen = old.seen + excluded.seen, seen_at = now()
  RETURNING block, fresh::text`;

/**
 * Distinguishes new rows from resent ones. ClickHouse cannot say which of an insert's rows it already had, so the
 * ranges of sequence numbers that each producer has sent are recorded in PostgreSQL.
 */
export class Arrivals {
  readonly #control: Control;

  constructor(control: Control) {
    this.#control = control;
  }

  async create(): Promise<void> {
    await this.#control.query(CREATE);
  }

  /** Records some rows, which make up these runs, and resolves to those that no earlier call had. */
  async record(rows: Rows, runs: readonly Run[]): Promise<Rows> {
    const sent = rangesByBlock(runs);
    // PostgreSQL sorts and joins the ranges itself.
    const recorded = await this.#control.query<{ block: string; fresh: string }>(RECORD, [
      [...sent.keys()],
      Array.from(sent.values(), (ranges) => `{${ranges}}`),
    ]);
    const fresh = recorded.flatMap(({ block, fresh }) => parseRanges(fresh).map((range) => ({ block, ...range })));
    if (fresh.reduce((sum, { start, end }) => sum + end - start, 0) === rows.length) return rows;

    const unseen = new Set(
      fresh.flatMap(({ block, start, end }) =>
        Array.from({ length: end - start }, (_, step) => `${block} ${start + step}`),
      ),
    );
    return [...rows].filter(({ origin, sequence }) =>
      unseen.delete(`${blockOf(origin, sequence)} ${sequence % BLOCK}`),
    );
  }

  async expire(): Promise<void> {
    await this.#control.query("DELETE FROM logferry_arrivals WHERE seen_at < now() - INTERVAL '1 day'");
  }
}

function blockOf({ idPrefix }: Origin, sequence: number): string {
  return `${idPrefix.toString("hex")}/${Math.floor(sequence / BLOCK)}`;
}

function rangesByBlock(runs: readonly Run[]): Map<string, string[]> {
  const blocks = new Map<string, string[]>();
  for (const { origin, start, end } of runs) {
    for (let first = start - (start % BLOCK); first < end; first += BLOCK) {
      const block = blockOf(origin, first);
      const ranges = blocks.get(block) ?? [];
      ranges.push(`[${Math.max(start - first, 0)},${Math.min(end - first, BLOCK)})`);
      blocks.set(block, ranges);
    }
  }
  return blocks;
}

function parseRanges(text: string): { start: number; end: number }[] {
  return Array.from(text.matchAll(/\[(\d+),(\d+)\)/g), ([, start, end]) => ({
    start: Number(start),
    end: Number(end),
  }));
}
