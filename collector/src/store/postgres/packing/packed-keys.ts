// A packed entry has no row, so the table's primary key cannot reject its resend. A commit looks for such entries
// itself.

import type { Session } from "../../../database/database.js";
import { micros, type Parameters, run } from "../../../database/statement.js";
import { DAY, floorTo, type Micros } from "../../../time/micros.js";
import { idOf, type Row } from "../../row.js";
import { unpacked } from "../blocks/unpack.js";
import { countRows, type RowCounts } from "../counts/row-counts.js";

/** An entry's primary key, as text. */
export function keyOf(id: string, timestamp: Micros | string): string {
  return `${id} ${timestamp}`;
}

/** The keys of the packed entries that have the ids of some rows. */
export async function findPackedKeys(session: Session, rows: readonly Row[]): Promise<Set<string>> {
  const groups = countRows(rows);
  const found = await run<{ id: string; time: string }>(
    session,
    (parameters) => `
      SELECT entry.id, ${micros("timestamp")} AS time FROM (${blocksNear(groups, parameters)} OFFSET 0) block, LATERAL (
        SELECT ${unpacked(["id", "timestamp"])} FROM (
          SELECT number::int AS at FROM unnest(block.ids) WITH ORDINALITY ids (id, number)
          WHERE ids.id = ANY (${parameters.bind(rows.map(idOf))}::uuid[])
        ) positions OFFSET 0
      ) entry`,
  );
  return new Set(found.map(({ id, time }) => keyOf(id, time)));
}

/** SQL for the packed blocks that share both a producer and a time with some rows. Nearly always there is none. */
export function blocksNear(groups: readonly RowCounts[], parameters: Parameters): string {
  const days = new Set(groups.map(({ hour }) => floorTo(DAY, hour)));
  const tenants = new Set(groups.map(({ first }) => first.origin.tenant));
  const producers = new Set(groups.flatMap((group) => [...group.producers]));
  const firsts = groups.map(({ firstTime }) => firstTime);
  const lasts = groups.map(({ lastTime }) => lastTime);
  return `
    SELECT * FROM telemetry_blocks
    WHERE packed AND day = ANY (${parameters.times([...days])}) AND tenant = ANY (${parameters.list([...tenants], "text")})
      AND last_time >= ${parameters.time(firsts.reduce((a, b) => Math.min(a, b)))}
      AND first_time <= ${parameters.time(lasts.reduce((a, b) => Math.max(a, b)))}
      AND tstzrange(first_time, last_time, '[]') && (
        SELECT range_agg(tstzrange(first, last, '[]'))
        FROM unnest(${parameters.times(firsts)}, ${parameters.times(lasts)}) times (first, last))
      AND EXISTS (SELECT FROM unnest(producers) producer WHERE producer = ANY (${parameters.list([...producers], "int")}))`;
}
