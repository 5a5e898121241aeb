import { messageOf } from "@logferry/logging/internal";
import { DataFolderInUse, defaultDataDirectory, EmbeddedPostgres } from "./embedded/embedded-postgres.js";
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

/** A PostgreSQL server that can be connected to until it is released. */
export interface Server {
  readonly url: string;
  /** Where it is, with no password. */
  readonly place: string;
  release(): Promise<void>;
}

/** An open store, and what must end with it. */
export interface OpenStore {
  readonly store: Store;
  /** The engine and its place, for the start-up message. */
  readonly description: string;
  close(): Promise<void>;
}

/** Chooses the store and opens it. */
export async function openStore(
  location: DatabaseLocation,
  retention: Partial<Retention>,
  queryTimeoutMs: number,
): Promise<OpenStore> {
  const server = await startServer(location);
  const database = new PgDatabase(server.url, queryTimeoutMs);
  try {
    const store = await PostgresStore.open(database, retention);
    const close = () => store.close().finally(server.release);
    return { store, description: `${store.description}, ${server.place}`, close };
  } catch (cause) {
    await database.close().finally(server.release);
    throw new Error(`Cannot open the database ${server.place}: ${messageOf(cause)}.`, { cause });
  }
}

/** For commands that go straight to the database: joins a collector's embedded server, or else starts it. */
export async function reachServer(location: DatabaseLocation): Promise<Server> {
  const { databaseUrl, dataDir = defaultDataDirectory() } = location;
  if (databaseUrl) return startServer(location);
  const url = EmbeddedPostgres.urlOf(dataDir);
  if (!url) throw new Error(`There is no database in ${dataDir}. Pass the collector's --data-dir or --database-url.`);
  try {
    return await startServer(location);
  } catch (error) {
    if (!(error instanceof DataFolderInUse)) throw error;
    return { url, place: `embedded in ${dataDir}`, release: async () => {} };
  }
}

async function startServer({ databaseUrl, dataDir = defaultDataDirectory() }: DatabaseLocation): Promise<Server> {
  if (databaseUrl) return { url: databaseUrl, place: `at ${withoutSecrets(databaseUrl)}`, release: async () => {} };
  const embedded = await EmbeddedPostgres.start(dataDir);
  return { url: embedded.url, place: `embedded in ${dataDir}`, release: () => embedded.stop() };
}

function withoutSecrets(url: string): string {
  return url.replace(/^[^/]*\/\/(.*@)?/, "").replace(/\?.*/, "");
}
