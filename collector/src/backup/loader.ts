import pg from "pg";
import type { Database, Session } from "../database/database.js";
import type { RestoreTarget } from "../store/backup.js";
import { periodsOf } from "../store/row.js";
import { COUNTS_VIEWS, SIGNAL_TABLES } from "../store/tables.js";
import { parseIso } from "../time/known-formats.js";
import { DAY } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import type { Rows } from "./backup-file.js";
import { PLAIN_TABLES, rowTypeOf, SETTINGS_TABLES } from "./contents.js";
import { rowsOfLines } from "./entry-rows.js";

// Rows take seven times the disk of packed entries, so they are packed as the restore goes.
const CHARACTERS_BETWEEN_SEALINGS = 100 * 2 ** 20;

/** Stores a backup's rows. It is idempotent, so an interrupted restore can be run again. */
export class Loader {
  /**
   * The row of each settings table. The packing setting is applied before the first entry, and the others at the end.
   */
  readonly settings: Record<string, Record<string, unknown>> = {};
  readonly #store: RestoreTarget;
  readonly #database: Database;
  #unsealedCharacters = 0;
  #arranging: Promise<unknown> | undefined;

  constructor(store: RestoreTarget, database: Database) {
    this.#store = store;
    this.#database = database;
  }

  async load({ table, lines }: Rows): Promise<void> {
    if (table === "telemetry_logs") return this.#loadEntries(lines);
    if (SETTINGS_TABLES.includes(table)) {
      this.settings[table] = JSON.parse(lines[0] ?? "{}");
      return;
    }
    await this.#database.use("maintenance", async (session) => {
      if (Object.hasOwn(COUNTS_VIEWS, table)) return this.#store.counts.stage(session, table, lines);
      if (SIGNAL_TABLES.includes(table)) return this.#loadSignals(session, table, lines);
      if (PLAIN_TABLES.includes(table) || table === "telemetry_resources") return insertRows(session, table, lines);
      throw new Error(`the backup has the table ${table}, which this Logferry does not know`);
    });
  }

  /** Lets the store shrink the entries that have been loaded so far. */
  async shrink(): Promise<void> {
    this.#unsealedCharacters = 0;
    await this.#arrangePacking();
    await this.#store.shrinkLoadedEntries();
  }

  /** A backup from a release that could not pack has no such setting, and gets the default. */
  #arrangePacking(): Promise<unknown> {
    this.#arranging ??= this.#store.arrangePacking(this.settings.telemetry_packing?.wanted !== false);
    return this.#arranging;
  }

  async #loadEntries(lines: readonly string[]): Promise<void> {
    await this.#arrangePacking();
    await this.#store.writer.append(rowsOfLines(lines));
    for (const line of lines) this.#unsealedCharacters += line.length;
    if (this.#unsealedCharacters >= CHARACTERS_BETWEEN_SEALINGS) await this.shrink();
  }

  async #loadSignals(session: Session, table: string, lines: readonly string[]): Promise<void> {
    const times = lines.map((line) => ({ timestamp: parseIso(JSON.parse(line).timestamp, Zone.utc) ?? 0 }));
    await this.#store.prepareDays(session, table, periodsOf(times, DAY));
    await insertRows(session, table, lines);
  }
}

/** A column that a later migration has added is not in the lines, and gets its default. */
async function insertRows(session: Session, table: string, lines: readonly string[]): Promise<void> {
  const type = rowTypeOf(table);
  const known = await session.query<{ name: string }>(
    "SELECT attname AS name FROM pg_attribute WHERE attrelid = $1::text::regclass AND attnum > 0 AND attname = ANY ($2::text[])",
    [type, Object.keys(JSON.parse(lines[0] ?? "{}"))],
  );
  const columns = known.map(({ name }) => pg.escapeIdentifier(name)).join(", ");
  await session.query(
    `INSERT INTO ${table} (${columns})
     SELECT ${columns} FROM json_populate_recordset(NULL::${type}, $1::text::json) ON CONFLICT DO NOTHING`,
    [`[${lines.join()}]`],
  );
}
