import { inspectServer, type ServerFacts } from "./connecting/inspect.js";
import { SharedSessions } from "./connecting/pooler.js";
import { type MigratedDatabase, migrate } from "./migrate.js";
import { PgDatabase } from "./pg-database.js";
import { grantReaderAccess, revokeCredentialAccess, type TableList } from "./privileges.js";
import { refuseUnfinishedRestore } from "./unfinished-restore.js";

/** How to connect to a database. */
export interface ConnectionSettings {
  readonly queryTimeoutMs: number;
  readonly readDatabaseUrl?: string;
  readonly databaseConnections?: number;
}

/** A database that is connected and migrated. */
export interface OpenDatabase extends MigratedDatabase {
  /** The PostgreSQL schema of the tables. Another install may use another schema of the same database. */
  readonly schema: string;
  /** Revokes other roles' access to credentials, and lets the replica's role read some tables. Call it once all tables exist. */
  applyPrivileges(readerTables: TableList): Promise<void>;
}

/** Inspects a server, connects to it and migrates its schema. The caller closes the database. */
export async function openDatabase(url: string, settings: ConnectionSettings): Promise<OpenDatabase> {
  const { queryTimeoutMs, readDatabaseUrl } = settings;
  const { connectionLimit, role, schema } = await inspectServer(url, "--database-url");
  const replica = readDatabaseUrl ? await inspectReplica(readDatabaseUrl) : undefined;
  const connections = settings.databaseConnections ?? connectionLimit ?? undefined;
  const database = new PgDatabase(url, queryTimeoutMs, readDatabaseUrl, connections);
  const applyPrivileges = (readerTables: TableList) =>
    database.use("maintenance", async (session) => {
      await revokeCredentialAccess(session);
      if (replica && replica.role !== role) await grantReaderAccess(session, replica.role, readerTables);
    });
  try {
    await database.use("maintenance", refuseUnfinishedRestore);
    return { ...(await migrate(database)), schema: String(schema), applyPrivileges };
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** Resolves to undefined for a replica that is down, since that must not stop a collector from storing. */
function inspectReplica(url: string): Promise<ServerFacts | undefined> {
  return inspectServer(url, "--read-database-url").catch((error) => {
    if (error instanceof SharedSessions) throw error;
    return undefined;
  });
}
