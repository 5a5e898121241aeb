import type { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { Database, Session } from "../database/database.js";
import { existingTables } from "../database/tables.js";
import { refuseUnfinishedRestore } from "../database/unfinished-restore.js";
import { postponeJobsForBackup } from "../store/backup.js";
import { VERSION } from "../version/version.js";
import { FORMAT_VERSION, headerLine, tableLine, withChecksum } from "./backup-file.js";
import { DATA_TABLES, QUERIES } from "./contents.js";
import { checkSchemaIsKnown } from "./schema-version.js";
import { Totals } from "./totals.js";

const NEWLINE = 10;
const POSTPONE_MS = 120_000;
const CHUNK_BYTES = 256 * 1024;
// Higher levels take twice the time for a tenth less.
const COMPRESSION = { level: 3, chunkSize: CHUNK_BYTES };

// The locks come before the snapshot. A day that was dropped or compressed in between would be missing from it.
const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY;
  SET LOCAL timezone = 'UTC'; SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off;
  SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL max_parallel_workers_per_gather = 0;
  LOCK TABLE ${DATA_TABLES.join(", ")} IN ACCESS SHARE MODE`;

/** What a backup has saved. */
export interface Saved {
  readonly totals: Totals;
  /** Whether a collector has kept this database's entries in ClickHouse, which a backup does not include. */
  readonly usesClickHouse: boolean;
}

/**
 * Writes all that a database held at one moment. It migrates nothing, so the schema may be that of an older release.
 */
export async function writeBackup(
  database: Database,
  output: Writable,
  onProgress: (totals: Totals) => void = () => {},
): Promise<Saved> {
  const postpone = () => postponeJobsForBackup(database, POSTPONE_MS);
  await postpone();
  const timer = setInterval(postpone, POSTPONE_MS / 2);
  return database
    .use("maintenance", (session) => save(session, output, onProgress))
    .finally(() => clearInterval(timer));
}

async function save(session: Session, output: Writable, onProgress: (totals: Totals) => void): Promise<Saved> {
  if ((await existingTables(session, ["logferry_migrations"])).length === 0) {
    throw new Error("it has none of Logferry's tables");
  }
  await refuseUnfinishedRestore(session);
  const totals = new Totals();

  async function* content(): AsyncGenerator<Buffer | string> {
    const schema = await checkSchemaIsKnown(session);
    yield headerLine({ version: FORMAT_VERSION, created_at: new Date().toISOString(), logferry: VERSION, schema });
    for (const table of await existingTables(session, Object.keys(QUERIES))) {
      yield tableLine(table);
      for await (const chunk of session.copyOut(`SELECT row_to_json(saved) FROM (${QUERIES[table]}) saved`)) {
        totals.add(table, countLines(chunk));
        onProgress(totals);
        yield chunk;
      }
    }
  }

  // No rollback here: after a failure it would wait for ever behind the half-read COPY. Closing the connection ends
  // both.
  await session.script(BEGIN);
  await pipeline(withChecksum(content()), createGzip(COMPRESSION), output);
  await session.script("COMMIT");
  return { totals, usesClickHouse: (await existingTables(session, ["logferry_arrivals"])).length > 0 };
}

function countLines(chunk: Buffer): number {
  let lines = 0;
  for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
  return lines;
}
