import { DataFolderInUse, defaultDataDirectory, EmbeddedPostgres } from "./embedded/embedded-postgres.js";
import type { DatabaseLocation } from "./flags.js";

/** A PostgreSQL server that can be connected to until it is released. */
export interface Server {
  readonly url: string;
  /** Where it is, for messages. It has no password. */
  readonly location: string;
  /** Whether its data folder has just been made. */
  readonly isNew?: boolean;
  /** The server itself, if this process runs it. */
  readonly embedded?: EmbeddedPostgres;
  release(): Promise<void>;
}

/** The server of a location. An embedded one is started, and belongs to this process. */
export async function startServer({
  databaseUrl,
  dataDir = defaultDataDirectory(),
  maxDisk,
}: DatabaseLocation & { maxDisk?: number }): Promise<Server> {
  if (databaseUrl) return { url: databaseUrl, location: `at ${withoutSecrets(databaseUrl)}`, release: async () => {} };
  const embedded = await EmbeddedPostgres.start(dataDir, maxDisk);
  return { url: embedded.url, location: `embedded in ${dataDir}`, embedded, release: () => embedded.stop() };
}

/** For commands that go straight to the database: joins a collector's embedded server, or else starts it. */
export async function reachServer(location: DatabaseLocation, { create = false } = {}): Promise<Server> {
  const { databaseUrl, dataDir = defaultDataDirectory() } = location;
  const url = EmbeddedPostgres.urlOf(dataDir);
  if (!databaseUrl && !url && !create)
    throw new Error(`There is no database in ${dataDir}. Pass the collector's --data-dir or --database-url.`);
  try {
    return { ...(await startServer(location)), isNew: !databaseUrl && !url };
  } catch (error) {
    if (!(error instanceof DataFolderInUse && url)) throw error;
    return { url, location: `embedded in ${dataDir}`, release: async () => {} };
  }
}

/** A URL without its scheme, its credentials and its query. */
export function withoutSecrets(url: string): string {
  return url.replace(/^[^/]*\/\/(.*@)?/, "").replace(/\?.*/, "");
}
