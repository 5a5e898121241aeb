import { messageOf } from "@logferry/logging/internal";
import { inspectServer, type ServerFacts } from "../database/connecting/inspect.js";
import { SharedSessions } from "../database/connecting/pooler.js";
import { type Control, controlOf } from "../database/control.js";
import type { EmbeddedPostgres } from "../database/embedded/embedded-postgres.js";
import { PgDatabase } from "../database/pg-database.js";
import { admitReader, closeCredentials } from "../database/privileges.js";
import { type Server, withoutSecrets } from "../database/server.js";
import { refuseUnfinishedRestore } from "../database/unfinished-restore.js";
import type { StoreChoice } from "./choice.js";
import { PostgresStore } from "./postgres/postgres-store.js";
import type { Retention } from "./retention.js";
import type { Store } from "./store.js";

/** How a store is opened. */
export interface StoreSettings extends StoreChoice {
  readonly retention?: Partial<Retention>;
  readonly queryTimeoutMs?: number | undefined;
  readonly readDatabaseUrl?: string;
  readonly databaseConnections?: number;
}

/** An open store, the control tables beside it, and what must end with them. */
export interface OpenStore {
  readonly store: Store;
  readonly control: Control;
  /** The PostgreSQL schema of the tables. Another install may have another schema of the same database. */
  readonly schema: string;
  /** The engine and its place, for the start-up message. */
  readonly description: string;
  readonly embedded: EmbeddedPostgres | undefined;
  close(): Promise<void>;
}

/** Chooses the store and opens it. The server is released when the store closes, or fails to open. */
export async function openStore(server: Server, settings: StoreSettings): Promise<OpenStore> {
  const { queryTimeoutMs = 30_000, readDatabaseUrl, clickhouseUrl } = settings;
  const place = clickhouseUrl ? `at ${withoutSecrets(clickhouseUrl)}, beside PostgreSQL ${server.place}` : server.place;
  let database: PgDatabase | undefined;
  let store: Store | undefined;
  const close = () => Promise.resolve((store ?? database)?.close()).finally(server.release);
  try {
    const { connectionLimit, role, schema } = await inspectServer(server.url, "--database-url");
    const replica = readDatabaseUrl ? await inspectReplica(readDatabaseUrl) : undefined;
    const connections = settings.databaseConnections ?? connectionLimit ?? undefined;
    database = new PgDatabase(server.url, queryTimeoutMs, readDatabaseUrl, connections);
    await database.use("maintenance", refuseUnfinishedRestore);
    store = await chooseStore(database, { ...settings, queryTimeoutMs });
    await database.use("maintenance", async (session) => {
      await closeCredentials(session);
      if (replica && replica.role !== role) await admitReader(session, replica.role);
    });
    const description = `${store.description}, ${place}`;
    return {
      store,
      control: controlOf(database),
      schema: String(schema),
      description,
      embedded: server.embedded,
      close,
    };
  } catch (cause) {
    await close();
    throw new Error(`Cannot open the database ${place}: ${messageOf(cause).replace(/[.\s]+$/, "")}.`, { cause });
  }
}

/** A replica that is away must not keep a collector from storing. */
function inspectReplica(url: string): Promise<ServerFacts | undefined> {
  return inspectServer(url, "--read-database-url").catch((error) => {
    if (error instanceof SharedSessions) throw error;
    return undefined;
  });
}

async function chooseStore(database: PgDatabase, settings: StoreSettings & { queryTimeoutMs: number }): Promise<Store> {
  const { retention, queryTimeoutMs, clickhouseUrl, clickhouseCluster } = settings;
  if (clickhouseCluster && !clickhouseUrl) throw new Error("--clickhouse-cluster needs --clickhouse-url");
  if (!clickhouseUrl) return PostgresStore.open(database, retention);
  const [{ ClickHouseStore }, { Server: ClickHouse }] = await Promise.all([
    import("./clickhouse/clickhouse-store.js"),
    import("./clickhouse/server.js"),
  ]);
  const clickhouse = new ClickHouse(clickhouseUrl, clickhouseCluster, queryTimeoutMs);
  return ClickHouseStore.open(clickhouse, database, retention).catch((error) =>
    clickhouse.close().then(() => Promise.reject(error)),
  );
}
