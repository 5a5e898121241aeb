import type { Database } from "../../../database/database.js";
import { migrate } from "../../../database/migrate.js";
import type { RestoreTarget } from "../../backup.js";
import { Bookkeeping } from "../../bookkeeping/bookkeeping.js";
import { recordExpiry } from "../../bookkeeping/stored-retention.js";
import { postgresTables } from "../maintenance/postgres-tables.js";
import { readLayout } from "../packing/read-layout.js";
import { createEngine, createPostgresStore } from "../postgres-store.js";
import { mergeCounts, prepareCounts, stageCounts } from "./restore-counts.js";

/** As `openRestoreTarget`. */
export async function openPostgresRestoreTarget(connected: Database): Promise<RestoreTarget> {
  const database = await migrate(connected);
  const engine = createEngine(database.engine);
  const bookkeeping = await Bookkeeping.open(database, postgresTables(engine), { rowsDays: Infinity });
  const { writer, retention, maintenance } = createPostgresStore(database, engine, bookkeeping);
  return {
    writer,
    retention,
    counts: { begin: prepareCounts, stage: stageCounts, finish: (session) => mergeCounts(session, engine.rollups) },
    arrangePacking: (setting) => maintenance.arrangePacking(setting),
    async shrinkLoadedEntries() {
      const layout = await database.use("maintenance", readLayout);
      await layout.shrinkRows(() => maintenance.seal({ settling: 0, urgent: true }));
    },
    prepareDays: (session, table, days) => engine.partitions.prepareDays(session, table, days),
    async restoreExpiry(session, { rowsBefore, hourlyBefore, lifetimes, takenAt }) {
      const update = "UPDATE telemetry_retention SET rows_expired_before = $1, hourly_expired_before = $2";
      await session.query(update, [rowsBefore, hourlyBefore]);
      await recordExpiry(session, lifetimes, takenAt);
    },
  };
}
