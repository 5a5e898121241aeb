import { readdirSync, readFileSync } from "node:fs";
import { withColumnstoreNames } from "./columnstore-names.js";
import { type Database, inTransaction, type Session } from "./database.js";
import { checkVersion, MIGRATIONS } from "./migrations.js";
import { FIND_TIMESCALE } from "./search-path.js";

// The rollups need NULLS NOT DISTINCT, and a forced refresh came with TimescaleDB 2.18.
const MIN_POSTGRES = 15;
const MIN_TIMESCALE = [2, 18];

const CREATE_MIGRATIONS = `
  CREATE TABLE IF NOT EXISTS logferry_migrations (
    version integer PRIMARY KEY, engine text NOT NULL, file text NOT NULL, applied_at timestamptz NOT NULL DEFAULT now())`;

interface Migration {
  readonly version: number;
  readonly file: string;
}

/** Plain PostgreSQL or TimescaleDB. Each name is also the folder of that engine's migrations. */
export type EngineName = "postgres" | "timescale";

/** A database whose schema is up to date. */
export interface MigratedDatabase extends Database {
  /** Identifies the database, whatever address it is reached at. */
  readonly id: string;
  readonly engine: EngineName;
  /** The engine and its version, for the start-up message. */
  readonly description: string;
}

/** Creates or upgrades a database's schema. A database keeps the engine that it began with. */
export function migrate(database: Database): Promise<MigratedDatabase> {
  return database.use("maintenance", async (session) => {
    const { engine, description } = await migrateSchema(session);
    const [identity] = await session.query<{ id: string }>("SELECT id FROM logferry_identity");
    return {
      id: String(identity?.id),
      engine,
      description,
      use: (purpose, work) => database.use(purpose, work),
      close: () => database.close(),
    };
  });
}

async function migrateSchema(session: Session): Promise<{ engine: EngineName; description: string }> {
  const version = await checkServer(session);
  // A lock of the session, because the extension must be created outside the migrations' transaction.
  await session.script("SELECT pg_advisory_lock(hashtext('logferry migrations'))");
  try {
    const applied = await readApplied(session);
    const mayUseTimescale = applied[0] ? applied[0].engine === "timescale" : !(await publishesNewTables(session));
    const timescale = mayUseTimescale ? await enableTimescale(session) : undefined;
    const engine = applied[0]?.engine ?? (timescale ? "timescale" : "postgres");
    await applyMissing(
      session,
      engine,
      applied.map((migration) => migration.version),
    );
    const description =
      engine === "timescale"
        ? `TimescaleDB ${timescale} on PostgreSQL ${version}, with a hypertable and continuous aggregates`
        : `PostgreSQL ${version}, with daily partitions and rollup tables`;
    return { engine, description };
  } finally {
    await session.script("SELECT pg_advisory_unlock(hashtext('logferry migrations'))").catch(() => {});
  }
}

/** The last migration of any engine. */
export function latestVersion(): number {
  return listMigrations(["shared", "postgres", "timescale"]).at(-1)?.version ?? 0;
}

function listMigrations(parts: readonly string[]): Migration[] {
  const migrationsOf = (part: string) =>
    readdirSync(new URL(part, MIGRATIONS)).map((name) => ({
      file: `${part}/${name}`,
      version: Number.parseInt(name, 10),
    }));
  return parts.flatMap(migrationsOf).sort((a, b) => a.version - b.version);
}

async function readApplied(session: Session): Promise<{ version: number; engine: EngineName }[]> {
  const [hasTable] = await session.query(
    "SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'logferry_migrations'",
  );
  return hasTable ? session.query("SELECT version, engine FROM logferry_migrations") : [];
}

async function applyMissing(session: Session, engine: EngineName, applied: number[]): Promise<void> {
  const migrations = listMigrations(["shared", engine]);
  checkVersion(Math.max(...applied), migrations.at(-1)?.version ?? 0);
  const apply = async ({ file, version }: Migration) => {
    await session.script(withColumnstoreNames(readFileSync(new URL(file, MIGRATIONS), "utf8")));
    await session.query("INSERT INTO logferry_migrations VALUES ($1, $2, $3)", [version, engine, file]);
  };
  if (applied.length === 0) {
    // All at once, so that no other role sees a table before its default privileges have been taken back.
    return inTransaction(session, async () => {
      await session.script(CREATE_MIGRATIONS);
      for (const migration of migrations) await apply(migration);
      await session.script("SELECT logferry_close_credentials()");
    });
  }
  for (const migration of migrations.filter(({ version }) => !applied.includes(version))) {
    await inTransaction(session, () => apply(migration));
  }
}

async function checkServer(session: Session): Promise<string> {
  const [server] = await session.query<{ version: string; encoding: string; schema: string | null; path: string }>(`
    SELECT split_part(current_setting('server_version'), ' ', 1) AS version, current_setting('server_encoding') AS encoding,
      current_schema() AS schema, current_setting('search_path') AS path`);
  if (!server || Number.parseInt(server.version, 10) < MIN_POSTGRES) {
    throw new Error(`it is PostgreSQL ${server?.version}. Use version ${MIN_POSTGRES} or later`);
  }
  if (server.encoding !== "UTF8")
    throw new Error(`its encoding is ${server.encoding}. Use a database with ENCODING 'UTF8'`);
  if (server.schema === null) {
    throw new Error(
      `its search_path, ${server.path}, has no schema that this role can use. Create one, or grant USAGE and CREATE on it`,
    );
  }
  return server.version;
}

/** TimescaleDB makes no hypertable of a table that is in a publication. */
async function publishesNewTables(session: Session): Promise<boolean> {
  const found = await session.query(`
    SELECT FROM pg_publication WHERE puballtables
    UNION ALL SELECT FROM pg_publication_namespace WHERE pnnspid = quote_ident(current_schema())::regnamespace`);
  return found.length > 0;
}

/** The version of TimescaleDB, if the database has or can get an edition with continuous aggregates. */
async function enableTimescale(session: Session): Promise<string | undefined> {
  // Creating the extension without its library preloaded ends the connection. Preloading defines this setting.
  const [loaded] = await session.query("SELECT 1 FROM pg_settings WHERE name = 'timescaledb.disable_load'");
  // This fails for a user without the right to do it, who then gets plain PostgreSQL.
  if (loaded) await session.script("CREATE EXTENSION IF NOT EXISTS timescaledb").catch(() => {});
  await session.script(FIND_TIMESCALE);
  const [extension] = await session.query<{ version: string }>(`
    SELECT extversion AS version FROM pg_extension
    WHERE extname = 'timescaledb' AND current_setting('timescaledb.license', true) = 'timescale'
      AND has_schema_privilege(extnamespace, 'USAGE')
      AND string_to_array(substring(extversion FROM '^\\d+\\.\\d+'), '.')::int[] >= ARRAY[${MIN_TIMESCALE}]`);
  return extension?.version;
}
