import { messageOf } from "@logferry/logging/internal";
import { type Control, controlOf } from "../database/control.js";
import type { EmbeddedPostgres } from "../database/embedded/embedded-postgres.js";
import type { MigratedDatabase } from "../database/migrate.js";
import { type ConnectionSettings, type OpenDatabase, openDatabase } from "../database/open.js";
import { type Server, withoutSecrets } from "../database/server.js";
import { Bookkeeping } from "./bookkeeping/bookkeeping.js";
import type { StoreChoice } from "./choice.js";
import type { ClickHouseConnection } from "./clickhouse/clickhouse-store.js";
import { postgresTables } from "./postgres/maintenance/postgres-tables.js";
import { internalTablesOfSearch } from "./postgres/packing/read-layout.js";
import { createEngine, createPostgresStore } from "./postgres/postgres-store.js";
import type { Retention } from "./retention.js";
import type { Store } from "./store.js";

/** How a store is opened. */
export interface StoreSettings extends StoreChoice, Partial<ConnectionSettings> {
  readonly retention?: Partial<Retention>;
}

/** An open store, and the database beneath it. */
export interface OpenStore {
  readonly store: Store;
  readonly control: Control;
  /** The PostgreSQL schema of the tables. Another install may use another schema of the same database. */
  readonly schema: string;
  /** The engine and its location, for the start-up message. */
  readonly description: string;
  readonly embedded: EmbeddedPostgres | undefined;
  /** Closes the store and the database, and releases the server. */
  close(): Promise<void>;
}

/** Opens a server's database, and then the store that the settings choose. A failure releases the server. */
export async function openStore(server: Server, settings: StoreSettings): Promise<OpenStore> {
  const { queryTimeoutMs = 30_000, clickhouseUrl, retention } = settings;
  const location = clickhouseUrl
    ? `at ${withoutSecrets(clickhouseUrl)}, beside PostgreSQL ${server.location}`
    : server.location;
  let clickhouse: ClickHouseConnection | undefined;
  let database: OpenDatabase | undefined;
  const close = async () => {
    await Promise.all([clickhouse?.server.close(), database?.close()]).finally(server.release);
  };
  try {
    // First, so that a ClickHouse that is too old is refused before anything is migrated.
    clickhouse = await connectIfChosen(settings, queryTimeoutMs);
    database = await openDatabase(server.url, { ...settings, queryTimeoutMs });
    const store = await openEngine(database, retention, clickhouse);
    await database.applyPrivileges(internalTablesOfSearch);
    return {
      store,
      control: controlOf(database),
      schema: database.schema,
      description: `${store.description}, ${location}`,
      embedded: server.embedded,
      close,
    };
  } catch (cause) {
    await close();
    throw new Error(`Cannot open the database ${location}: ${messageOf(cause).replace(/[.\s]+$/, "")}.`, { cause });
  }
}

/** Applies some changes to a database's retention, and builds the store on it: in ClickHouse, if one is given. */
export async function openEngine(
  database: MigratedDatabase,
  retention: Partial<Retention> = {},
  clickhouse?: ClickHouseConnection,
): Promise<Store> {
  const engine = createEngine(database.engine);
  const bookkeeping = await Bookkeeping.open(database, postgresTables(engine), retention);
  if (!clickhouse) return createPostgresStore(database, engine, bookkeeping);
  const { openClickHouseStore } = await import("./clickhouse/clickhouse-store.js");
  return openClickHouseStore(clickhouse, database, bookkeeping);
}

async function connectIfChosen(choice: StoreChoice, queryTimeoutMs: number): Promise<ClickHouseConnection | undefined> {
  const { clickhouseUrl, clickhouseCluster } = choice;
  if (clickhouseCluster && !clickhouseUrl) throw new Error("--clickhouse-cluster needs --clickhouse-url");
  if (!clickhouseUrl) return undefined;
  const { connectClickHouse } = await import("./clickhouse/clickhouse-store.js");
  return connectClickHouse(clickhouseUrl, clickhouseCluster, queryTimeoutMs);
}
