import { messageOf } from "@logferry/logging/internal";
import { DataFolderInUse, defaultDataDirectory, EmbeddedPostgres } from "./embedded/embedded-postgres.js";
import { type Control, controlOf } from "./postgres/control.js";
import { PgDatabase } from "./postgres/pg-database.js";
import { PostgresStore } from "./postgres/postgres-store.js";
import type { Retention } from "./retention.js";
import type { Store } from "./store.js";

/** Which database to use. */
export interface DatabaseLocation {
  /** A PostgreSQL connection string. Without one, the embedded PostgreSQL is used. */
  databaseUrl?: string;
  /** The embedded PostgreSQL's folder. */
  dataDir?: string;
}

/** How a store is opened. */
export interface StoreSettings {
  readonly retention?: Partial<Retention>;
  readonly queryTimeoutMs?: number | undefined;
  readonly readDatabaseUrl?: string;
}

/** A PostgreSQL server that can be connected to until it is released. */
export interface Server {
  readonly url: string;
  /** Where it is, with no password. */
  readonly place: string;
  release(): Promise<void>;
}

/** An open store, the control tables beside it, and what must end with them. */
export interface OpenStore {
  readonly store: Store;
  readonly control: Control;
  /** The engine and its place, for the start-up message. */
  readonly description: string;
  close(): Promise<void>;
}

/** Chooses the store and opens it. The server is released when the store closes, or fails to open. */
export async function openStore(
  server: Server,
  { retention = {}, queryTimeoutMs = 30_000, readDatabaseUrl }: StoreSettings,
): Promise<OpenStore> {
  const database = new PgDatabase(server.url, queryTimeoutMs, readDatabaseUrl);
  try {
    const store = await PostgresStore.open(database, retention);
    const close = () => store.close().finally(server.release);
    return { store, control: controlOf(database), description: `${store.description}, ${server.place}`, close };
  } catch (cause) {
    await database.close().finally(server.release);
    throw new Error(`Cannot open the database ${server.place}: ${messageOf(cause)}.`, { cause });
  }
}

/** The server of a location. An embedded one is started, and belongs to this process. */
export async function startServer({
  databaseUrl,
  dataDir = defaultDataDirectory(),
}: DatabaseLocation): Promise<Server> {
  if (databaseUrl) return { url: databaseUrl, place: `at ${withoutSecrets(databaseUrl)}`, release: async () => {} };
  const embedded = await EmbeddedPostgres.start(dataDir);
  return { url: embedded.url, place: `embedded in ${dataDir}`, release: () => embedded.stop() };
}

/** For commands that go straight to the database: joins a collector's embedded server, or else starts it. */
export async function reachServer(location: DatabaseLocation, { create = false } = {}): Promise<Server> {
  const { databaseUrl, dataDir = defaultDataDirectory() } = location;
  const url = EmbeddedPostgres.urlOf(dataDir);
  if (!databaseUrl && !url && !create)
    throw new Error(`There is no database in ${dataDir}. Pass the collector's --data-dir or --database-url.`);
  try {
    return await startServer(location);
  } catch (error) {
    if (!(error instanceof DataFolderInUse && url)) throw error;
    return { url, place: `embedded in ${dataDir}`, release: async () => {} };
  }
}

function withoutSecrets(url: string): string {
  return url.replace(/^[^/]*\/\/(.*@)?/, "").replace(/\?.*/, "");
}
