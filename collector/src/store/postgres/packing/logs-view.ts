// The SQL of telemetry_logs as a view, for users' own queries. The collector's reads do not use it.
import { type Micros, toIso } from "../../../time/micros.js";
import { ENTRY_COLUMNS } from "../../tables.js";
import { UNPACKED } from "../blocks/unpack.js";

// Each branch takes about a millisecond to plan. With more days than this, the oldest share branches.
const MAX_BRANCHES = 40;
const COLUMNS = ENTRY_COLUMNS.join(", ");

// The planner cannot tell that an entry's time lies in its block's day. But it drops a member of a UNION ALL whose
// conditions contradict one another. So the entries are such a member here, and each branch of telemetry_logs adds
// the bounds of its day, which then meet a statement's own. Other conditions on the time are tested before any other
// column is unpacked.
const PACKED_ENTRIES = `
  CREATE OR REPLACE VIEW telemetry_packed_entries AS
  SELECT block.day, block.id AS block_id, block.first_time, block.last_time, block.producers,
    ${ENTRY_COLUMNS.map((column) => (column === "tenant" || column === "source_name" ? `block.${column}` : `entry.${column}`)).join(", ")}
  FROM telemetry_blocks block, LATERAL (
    SELECT ${ENTRY_COLUMNS.map((column) => (column === "timestamp" ? column : `${UNPACKED[column]} AS ${column}`)).join(", ")}
    FROM (SELECT at, ${UNPACKED.timestamp} AS timestamp FROM (SELECT generate_series(1, block.entries) AS at) positions OFFSET 0) times
    WHERE at > 0
    UNION ALL SELECT ${COLUMNS} FROM (SELECT (NULL::telemetry_rows).*) no_row WHERE false
  ) entry
  WHERE block.packed`;

/** SQL that creates or replaces the view, with a branch for each day that has blocks. It shows any other day too. */
export function logsViewSql(days: readonly Micros[]): string {
  const starts = branchStarts(days);
  const branches = [undefined, ...starts].map((from, index) => {
    const to = starts[index];
    const bounds = ["day", "timestamp"].flatMap((column) => [
      from === undefined ? "true" : `${column} >= TIMESTAMPTZ '${toIso(from)}'`,
      to === undefined ? "true" : `${column} < TIMESTAMPTZ '${toIso(to)}'`,
    ]);
    return `SELECT ${COLUMNS} FROM telemetry_packed_entries WHERE ${bounds.join(" AND ")}`;
  });
  return `${PACKED_ENTRIES};
    CREATE OR REPLACE VIEW telemetry_logs AS SELECT ${COLUMNS} FROM telemetry_rows UNION ALL ${branches.join(" UNION ALL ")}`;
}

/** Where each branch but the first begins. The newer half of the branches have one day each. */
function branchStarts(days: readonly Micros[]): Micros[] {
  const single = MAX_BRANCHES / 2;
  const older = days.slice(0, -single);
  const daysPerBranch = Math.ceil(older.length / single);
  return [...older.filter((_, index) => index % daysPerBranch === 0), ...days.slice(-single)].slice(1);
}
