// Loads a backup into an empty database, of either engine.
//
// From the first row to the last step the database is marked as unfinished, so that no collector starts on it. Its
// retention is off for that time, so that nothing expires before it has been counted.
import { type Database, inTransaction, type Session } from "../database/database.js";
import { existingTables } from "../database/tables.js";
import { unfinishedRestore } from "../database/unfinished-restore.js";
import { openRestoreTarget, type RestoreTarget } from "../store/backup.js";
import { lifetimesOf, type Retention, resolveRetention } from "../store/retention.js";
import { COUNTS_VIEWS } from "../store/tables.js";
import { type Rows, readRows, type Verified } from "./backup-file.js";
import { DATA_TABLES, PLAIN_TABLES } from "./contents.js";
import { Loader } from "./loader.js";
import { Totals } from "./totals.js";

const BATCH_CHARACTERS = 2 ** 20;

/** The options of a restore. */
export interface RestoreOptions {
  /** The days for which entries are kept, in place of the backup's. */
  readonly rowsDays?: number | undefined;
  /** `share` is the fraction of the file that has been read. */
  onProgress?(totals: Totals, share: number): void;
}

/** Loads a backup that has been verified. Throws, with nothing changed, if the database holds data. */
export async function restoreBackup(
  database: Database,
  path: string,
  backup: Verified,
  { rowsDays, onProgress }: RestoreOptions = {},
): Promise<{ retention: Retention; totals: Totals }> {
  const inSession = <Result>(work: (session: Session) => Promise<Result>) => database.use("maintenance", work);
  await inSession((session) => checkIsEmpty(session, backup));
  const store = await openRestoreTarget(database);
  await inSession(async (session) => {
    await session.query("INSERT INTO logferry_unfinished_restore VALUES ($1) ON CONFLICT DO NOTHING", [
      backup.checksum,
    ]);
    await store.counts.begin(session);
  });

  const loader = new Loader(store, database);
  const totals = new Totals();
  let share = 0;
  const onBytes = (bytes: number) => {
    share = bytes / backup.bytes;
  };
  for await (const rows of inBatches(readRows(path, onBytes))) {
    await loader.load(rows);
    totals.add(rows.table, rows.lines.length);
    onProgress?.(totals, share);
  }
  await loader.shrink();
  await inSession((session) => store.counts.finish(session));
  await applySettings(store, database, loader.settings, { takenAt: backup.header.created_at, rowsDays });
  return { retention: store.retention.current, totals };
}

async function checkIsEmpty(session: Session, { checksum }: Verified): Promise<void> {
  const unfinished = await unfinishedRestore(session);
  if (unfinished === checksum) return;
  const advice = "Restore into a new --data-dir, or into an empty database or schema";
  if (unfinished) throw new Error(`it holds part of another backup. ${advice}`);
  const tables = [...DATA_TABLES, ...Object.keys(COUNTS_VIEWS), ...PLAIN_TABLES, "logferry_arrivals"];
  for (const table of await existingTables(session, tables)) {
    const [row] = await session.query(`SELECT FROM ${table} LIMIT 1`);
    if (row) throw new Error(`it holds data already, in ${table}. ${advice}`);
  }
}

/** Joins the rows of one table, so that each commit is worth its fixed cost. */
async function* inBatches(pieces: AsyncIterable<Rows>): AsyncGenerator<Rows> {
  let batch = { table: "", lines: [] as string[], characters: 0 };
  for await (const { table, lines } of pieces) {
    if (table !== batch.table || batch.characters >= BATCH_CHARACTERS) {
      if (batch.lines.length > 0) yield batch;
      batch = { table, lines: [], characters: 0 };
    }
    for (const line of lines) {
      batch.lines.push(line);
      batch.characters += line.length;
    }
  }
  if (batch.lines.length > 0) yield batch;
}

async function applySettings(
  store: RestoreTarget,
  database: Database,
  { logferry_identity: identity = {}, telemetry_retention: saved = {} }: Loader["settings"],
  { takenAt, rowsDays }: { takenAt: string; rowsDays: number | undefined },
): Promise<void> {
  const days = (column: string) => Number(saved[column] ?? Infinity);
  const retention: Retention = {
    rowsDays: days("rows_days"),
    hourlyDays: days("hourly_days"),
    dailyDays: days("daily_days"),
  };
  const ruled = { rows: Number(saved.ruled_rows_days ?? 0), signals: Number(saved.ruled_signal_days ?? 0) };
  await store.retention.change(resolveRetention(retention, { rowsDays }));
  const finish = async (session: Session) => {
    await store.restoreExpiry(session, {
      rowsBefore: saved.rows_expired_before,
      hourlyBefore: saved.hourly_expired_before,
      lifetimes: lifetimesOf(retention, ruled),
      takenAt: Date.parse(takenAt) * 1000,
    });
    await session.query("UPDATE logferry_identity SET id = $1, secured = $2", [identity.id, identity.secured]);
    await session.script("DELETE FROM logferry_unfinished_restore");
  };
  await database.use("maintenance", (session) => inTransaction(session, () => finish(session)));
}
