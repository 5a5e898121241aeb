import type { Control } from "../postgres/control.js";
import type { Row } from "../row.js";

const BLOCK = 65_536;

// Unlogged and kept for a day, since all that it decides is whether a tail shows a resend again.
const CREATE = `
  CREATE UNLOGGED TABLE IF NOT EXISTS logferry_arrivals (
    block text COLLATE "C" PRIMARY KEY, seen int4multirange NOT NULL, fresh int4multirange NOT NULL, seen_at timestamptz NOT NULL)`;

const NOTE = `
  INSERT INTO logferry_arrivals AS old
  SELECT block, ranges, ranges, now() FROM unnest($1::text[], $2::text[]::int4multirange[]) AS noted (block, ranges) ORDER BY block
  ON CONFLICT (block) DO UPDATE SET fresh = excluded.seen - old.seen, seen = old.seen + excluded.seen, seen_at = now()
  RETURNING block, fresh::text`;

/**
 * Tells new rows from resent ones. ClickHouse cannot say which of an insert's rows it already had, so the ranges of
 * sequence numbers that each producer has sent are noted in PostgreSQL.
 */
export class Arrivals {
  readonly #control: Control;

  constructor(control: Control) {
    this.#control = control;
  }

  async create(): Promise<void> {
    await this.#control.query(CREATE);
  }

  /** Notes some rows, and resolves to those that no earlier call had. */
  async note(rows: readonly Row[]): Promise<readonly Row[]> {
    const blocks = new Map<string, number[]>();
    const keys = keysOf(rows);
    for (const [index, { sequence }] of rows.entries()) {
      const numbers = blocks.get(keys[index] as string) ?? [];
      if (numbers.push(sequence % BLOCK) === 1) blocks.set(keys[index] as string, numbers);
    }
    const noted = await this.#control.query<{ block: string; fresh: string }>(NOTE, [
      [...blocks.keys()],
      Array.from(blocks.values(), formatRanges),
    ]);
    const ranges = noted.map(({ block, fresh }) => ({ block, ranges: parseRanges(fresh) }));
    if (ranges.flatMap((each) => each.ranges).reduce((sum, [start, end]) => sum + end - start, 0) === rows.length)
      return rows;

    const unseen = new Set(
      ranges.flatMap((each) =>
        each.ranges.flatMap(([start, end]) =>
          Array.from({ length: end - start }, (_, step) => `${each.block} ${start + step}`),
        ),
      ),
    );
    return rows.filter(({ sequence }, index) => unseen.delete(`${keys[index]} ${sequence % BLOCK}`));
  }

  async expire(): Promise<void> {
    await this.#control.query("DELETE FROM logferry_arrivals WHERE seen_at < now() - INTERVAL '1 day'");
  }
}

function keysOf(rows: readonly Row[]): string[] {
  let [previous, key]: [Row | undefined, string] = [undefined, ""];
  return rows.map((row) => {
    const block = Math.floor(row.sequence / BLOCK);
    if (row.origin !== previous?.origin || block !== Math.floor(previous.sequence / BLOCK))
      key = `${row.origin.idPrefix.toString("hex")}/${block}`;
    previous = row;
    return key;
  });
}

/** PostgreSQL sorts and joins the ranges itself. */
function formatRanges(numbers: readonly number[]): string {
  const ranges: string[] = [];
  let start = numbers[0];
  for (const [index, number] of numbers.entries()) {
    if (numbers[index + 1] === number + 1) continue;
    ranges.push(`[${start},${number}]`);
    start = numbers[index + 1];
  }
  return `{${ranges}}`;
}

function parseRanges(text: string): [start: number, end: number][] {
  return Array.from(text.matchAll(/\[(\d+),(\d+)\)/g), ([, start, end]) => [Number(start), Number(end)]);
}
