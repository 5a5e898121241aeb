import type { Session } from "../../../database/database.js";
import { type Parameters, run } from "../../../database/statement.js";
import type { Selection } from "../../reader.js";
import { DIMENSIONS } from "../../tables.js";
import { readLayout } from "../packing/read-layout.js";
import { compile, compileFilter } from "../reading/conditions.js";
import { type Removed, removedSql } from "./removed-counts.js";

/** The most rows that one call deletes. A step has more only if very many rows share one timestamp. */
export const MAX_REMOVED_ROWS = 30_000;

const RECORD_REMOVAL = `
  WITH removed AS (
    SELECT * FROM json_to_recordset($1::text::json) AS removed (timestamp timestamptz, tenant text, source text,
      source_name text, level text, component text, session_id uuid, account_id uuid)
  ), unsealed AS (
    INSERT INTO telemetry_unsealed
    SELECT min(timestamp), max(timestamp), -count(*), tenant, source_name FROM removed GROUP BY tenant, source_name
  )
  ${removedSql("removed")}`;

/** Deletes rows of a selection that lies within a day. It adds an unsealed range, which marks their blocks as stale. */
export async function removeRows(session: Session, selection: Selection): Promise<Removed> {
  const table = (await readLayout(session)).rowsTable;
  const matching = (parameters: Parameters) =>
    `${table} WHERE ${compile({ ...selection, kind: "during" }, parameters)} AND ${compileFilter(selection, parameters)}`;
  const [first] = await run<{ ids: string[] | null }>(
    session,
    (parameters) =>
      `SELECT array_agg(id::text) AS ids FROM (SELECT id FROM ${matching(parameters)} LIMIT ${MAX_REMOVED_ROWS}) first`,
  );
  // The rows pass through here, because on a compressed chunk TimescaleDB 2.23 returns none from a DELETE within a
  // WITH.
  const rows = await run(
    session,
    (parameters) => `
      DELETE FROM ${matching(parameters)} AND id = ANY (${parameters.list(first?.ids ?? [], "uuid")})
      RETURNING to_json(timestamp) #>> '{}' AS timestamp, ${DIMENSIONS}`,
  );
  const [removed] = await session.query<Removed>(RECORD_REMOVAL, [JSON.stringify(rows)]);
  return removed as Removed;
}
