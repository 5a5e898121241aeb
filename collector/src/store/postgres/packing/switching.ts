// Turns packing on and off. On, the table of rows is renamed and telemetry_logs becomes a view that has the packed
// entries too. Off, the blocks are unpacked one after another, and then the table gets its name back.

import { inTransaction, type Session, sqlState, unlessLocked } from "../../../database/database.js";
import { withLock } from "../../../database/locks.js";
import { micros } from "../../../database/statement.js";
import { type Micros, toIso } from "../../../time/micros.js";
import { createPartition, partitionsOf } from "../partitions/partitions.js";
import { findCustomisations } from "./customisations.js";
import { readGrants, setGrants } from "./grants.js";
import { logsViewSql } from "./logs-view.js";
import { modeOf, readPackingState } from "./read-layout.js";

const START_UP_WAIT_MS = 3000;
const BACKGROUND_WAIT_MS = 100;
const HAS_DEPENDENTS = "2BP01";
const FEW_ROWS = 100_000;
const BLOCKS_UNPACKED_AT_ONCE = 16;

const TRACE_INDEX =
  "CREATE INDEX IF NOT EXISTS telemetry_logs_trace_id ON telemetry_rows (trace_id) WHERE trace_id IS NOT NULL";

const UNSEAL_INDEX_ONLY_BLOCKS = `
  WITH removed AS (DELETE FROM telemetry_blocks WHERE NOT packed RETURNING first_time, last_time, entries, tenant, source_name)
  INSERT INTO telemetry_unsealed SELECT * FROM removed`;

/**
 * Stores the setting of `--pack`, if one is given, and applies it. Resolves to the reason if entries should be packed
 * and cannot be.
 */
export async function arrangePacking(session: Session, setting: boolean | undefined): Promise<string | undefined> {
  const before = await readPackingState(session);
  const wanted = setting ?? before.wanted;
  if (wanted === before.wanted && (before.has_view || !wanted)) return undefined;
  return withLock(session, "sealing", async () => {
    const { has_view } = await readPackingState(session);
    await inTransaction(session, async () => {
      await session.query("UPDATE telemetry_packing SET wanted = $1", [wanted]);
      if (!has_view) return;
      await session.script(wanted ? UNSEAL_INDEX_ONLY_BLOCKS : TRACE_INDEX);
      await setAutovacuum(session, !wanted);
    });
    return wanted && !has_view ? becomeView(session) : undefined;
  });
}

async function becomeView(session: Session): Promise<string | undefined> {
  let customisations = await findCustomisations(session);
  const work = async () => {
    await session.script("LOCK TABLE telemetry_logs");
    customisations = await findCustomisations(session);
    if (customisations.length > 0) return;
    const grants = await readGrants(session, "telemetry_logs");
    await session.script(`
      ALTER TABLE telemetry_logs RENAME TO telemetry_rows;
      ${logsViewSql([])};
      CREATE TRIGGER telemetry_write_entry INSTEAD OF INSERT OR UPDATE OR DELETE ON telemetry_logs
        FOR EACH ROW EXECUTE FUNCTION telemetry_write_entry();
      UPDATE telemetry_packing SET has_view = true;
      ${UNSEAL_INDEX_ONLY_BLOCKS}`);
    await setGrants(session, "telemetry_logs", grants);
    await setAutovacuum(session, false);
    await setGrants(session, "telemetry_rows", await readGrants(session, "telemetry_blocks"));
    await setGrants(session, "telemetry_packed_entries", []);
  };
  // The first check needs no lock, so a database that cannot be packed is not locked at every start.
  if (customisations.length === 0 && !(await unlessLocked(session, START_UP_WAIT_MS, work))) {
    return "another session kept telemetry_logs locked. The next start tries again";
  }
  if (customisations.length > 0) {
    return `telemetry_logs would have to become a view, and it has ${customisations.join(", ")}. Remove that and start again to pack them, or pass --pack off to keep the table`;
  }
  await dropTraceIndex(session);
  return undefined;
}

/** Rows that are about to be packed are not worth a vacuum, and sealing vacuums after it has deleted them. */
async function setAutovacuum(session: Session, isOn: boolean): Promise<void> {
  const change = isOn ? "RESET (autovacuum_enabled)" : "SET (autovacuum_enabled = false)";
  for (const { name } of await partitionsOf(session, ["telemetry_rows"]))
    await session.script(`ALTER TABLE ${name} ${change}`);
}

/**
 * Where entries are packed, rows are too few to need an index of trace ids. It stays while an old table is being
 * packed.
 */
export async function dropTraceIndex(session: Session): Promise<void> {
  const state = await readPackingState(session);
  if (modeOf(state) !== "packed") return;
  const index = `${state.schema}.telemetry_logs_trace_id`;
  const [isDue] = await session.query(
    `SELECT WHERE to_regclass($1) IS NOT NULL AND (SELECT coalesce(sum(entries), 0) FROM telemetry_unsealed) < ${FEW_ROWS}`,
    [index],
  );
  if (isDue) await unlessLocked(session, BACKGROUND_WAIT_MS, () => session.script(`DROP INDEX ${index}`));
}

/** Gives the view a branch for each of some days. Resolves to false if it was in use. */
export function refreshView(session: Session, days: readonly Micros[]): Promise<boolean> {
  return unlessLocked(session, BACKGROUND_WAIT_MS, () => session.script(logsViewSql(days)));
}

/** The newest day that has packed blocks. */
export async function lastPackedDay(session: Session): Promise<Micros | undefined> {
  const [last] = await session.query<{ day: string | null }>(
    `SELECT ${micros("max(day)")} AS day FROM telemetry_blocks WHERE packed`,
  );
  return last?.day ? Number(last.day) : undefined;
}

/** Turns some of a day's packed blocks back into rows. Resolves to whether there may be more. */
export async function unpackSome(session: Session, day: Micros): Promise<boolean> {
  await createPartition(session, "telemetry_logs", day);
  const unpacked = await session.query(
    `SELECT telemetry_unpack(day, id) FROM (SELECT day, id FROM telemetry_blocks WHERE day = $1 AND packed LIMIT ${BLOCKS_UNPACKED_AT_ONCE}) some_blocks`,
    [toIso(day)],
  );
  return unpacked.length === BLOCKS_UNPACKED_AT_ONCE;
}

/** Makes telemetry_logs a table again, once nothing is packed. It stays a view while users' own views depend on it. */
export async function becomeTable(session: Session): Promise<void> {
  const work = async () => {
    const grants = await readGrants(session, "telemetry_logs");
    await session.script(`
      DROP VIEW telemetry_logs, telemetry_packed_entries;
      ALTER TABLE telemetry_rows RENAME TO telemetry_logs;
      UPDATE telemetry_packing SET has_view = false`);
    await setGrants(session, "telemetry_logs", grants);
  };
  await unlessLocked(session, BACKGROUND_WAIT_MS, work).catch((error) => {
    if (sqlState(error) !== HAS_DEPENDENTS) throw error;
  });
}
