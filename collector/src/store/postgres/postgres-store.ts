import { checkWritable } from "../../database/check-writable.js";
import type { EngineName, MigratedDatabase } from "../../database/migrate.js";
import { withSession } from "../../database/with-session.js";
import type { Bookkeeping } from "../bookkeeping/bookkeeping.js";
import { ResourceWriter } from "../resources.js";
import type { Store } from "../store.js";
import type { Engine } from "./engine.js";
import { PostgresMeter } from "./measuring/postgres-meter.js";
import { createPartitionEngine } from "./partitions/partition-engine.js";
import { PostgresReader } from "./reading/postgres-reader.js";
import { PostgresRemoval } from "./removal/postgres-removal.js";
import { Sealer } from "./sealing/sealer.js";
import { PostgresSignals } from "./signals/postgres-signals.js";
import { createTimescaleEngine } from "./timescale/timescale-engine.js";
import { DayPreparer } from "./writing/day-preparer.js";
import { PostgresWriter } from "./writing/postgres-writer.js";
import { RowWriter } from "./writing/row-writer.js";

/** The engine that a database was migrated for. */
export function createEngine(name: EngineName): Engine {
  return name === "timescale" ? createTimescaleEngine() : createPartitionEngine();
}

/** Builds the store on PostgreSQL, with or without TimescaleDB, from a class for each role. */
export function createPostgresStore(database: MigratedDatabase, engine: Engine, bookkeeping: Bookkeeping): Store {
  const { retention } = bookkeeping;
  const resources = new ResourceWriter();
  const days = new DayPreparer(database, engine.partitions);
  const rows = new RowWriter(engine, resources);
  const sealer = new Sealer(database, engine.packing);
  retention.onChange(() => rows.clearCache());
  return {
    id: database.id,
    description: database.description,
    engine: database.engine,
    writer: new PostgresWriter(database, rows, days, bookkeeping),
    reader: new PostgresReader(database, engine.sizes, retention, sealer),
    signals: new PostgresSignals(database, engine.partitions, resources, days),
    removal: new PostgresRemoval(database, engine, bookkeeping),
    disk: new PostgresMeter(database, engine.sizes),
    retention,
    maintenance: {
      async arrangePacking(setting) {
        const reason = await withSession(database, "maintenance", (session) =>
          engine.packing.arrange(session, setting),
        );
        // The table of rows may have been renamed.
        rows.clearCache();
        return reason;
      },
      seal: (options = {}) => sealer.seal(options),
      maintain: () => bookkeeping.maintain(),
      check: () => checkWritable(database),
    },
  };
}
