import { checkWritable } from "../../database/check-writable.js";
import { controlOf } from "../../database/control.js";
import type { Database } from "../../database/database.js";
import type { Bookkeeping } from "../bookkeeping/bookkeeping.js";
import { ResourceWriter } from "../resources.js";
import type { Store } from "../store.js";
import { Arrivals } from "./arrivals.js";
import { ClickHouseMeter } from "./clickhouse-meter.js";
import { ClickHouseReader } from "./clickhouse-reader.js";
import { ClickHouseRemoval } from "./clickhouse-removal.js";
import { ClickHouseRetention } from "./clickhouse-retention.js";
import { ClickHouseSignals } from "./clickhouse-signals.js";
import { ClickHouseWriter } from "./clickhouse-writer.js";
import { checkServer } from "./schema.js";
import { Server } from "./server.js";

/** A ClickHouse that is reachable and recent enough. */
export interface ClickHouseConnection {
  readonly server: Server;
  readonly version: string;
}

/** Connects to a ClickHouse and checks its version. The caller closes the server. */
export async function connectClickHouse(
  url: string,
  cluster: string | undefined,
  queryTimeoutMs: number,
): Promise<ClickHouseConnection> {
  const server = new Server(url, cluster, queryTimeoutMs);
  try {
    return { server, version: await checkServer(server) };
  } catch (error) {
    await server.close();
    throw error;
  }
}

/**
 * Migrates ClickHouse's tables, and builds the store on them. What needs a lock or a unique key stays in PostgreSQL:
 * the bookkeeping and the arrivals.
 */
export async function openClickHouseStore(
  { server, version }: ClickHouseConnection,
  database: Database,
  bookkeeping: Bookkeeping,
): Promise<Store> {
  const arrivals = new Arrivals(controlOf(database));
  const resources = new ResourceWriter();
  const retention = await ClickHouseRetention.open({
    server,
    database,
    stored: bookkeeping.retention,
    arrivals,
    resources,
  });
  const cluster = server.cluster ? ` on the cluster ${server.cluster}` : "";
  return {
    get id() {
      return retention.state.id;
    },
    description: `ClickHouse ${version}, with day partitions and materialised views${cluster}`,
    engine: "clickhouse",
    writer: new ClickHouseWriter(server, resources, arrivals, bookkeeping),
    reader: new ClickHouseReader(server, retention),
    signals: new ClickHouseSignals(server),
    removal: new ClickHouseRemoval(server, bookkeeping),
    disk: new ClickHouseMeter(server),
    retention,
    maintenance: {
      // ClickHouse has columns and skip indexes of its own, so there is nothing to pack or to seal.
      arrangePacking: async () => undefined,
      seal: async () => {},
      // It also merges and expires its tables by itself.
      async maintain() {
        await bookkeeping.maintain(() => arrivals.expire());
        await retention.refresh();
      },
      async check() {
        await Promise.all([checkWritable(database), server.read(() => "SELECT 1")]);
      },
    },
  };
}
