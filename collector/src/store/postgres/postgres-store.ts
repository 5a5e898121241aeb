import { isDeepStrictEqual } from "node:util";
import type { Stats } from "@logferry/telemetry";
import { type Micros, now, toIso } from "../../time/micros.js";
import { type Condition, tracesOf } from "../condition.js";
import { ResourceWriter } from "../resources.js";
import { DEFAULT_RETENTION, horizonsOf, keptSince, type Retention, resolveRetention } from "../retention.js";
import type { Row, Rows } from "../row.js";
import { planStats } from "../stats-plan.js";
import type {
  LogsRequest,
  LogsResult,
  Selection,
  SlotCount,
  StatsRequest,
  Store,
  ValueCount,
  ValuesRequest,
} from "../store.js";
import { countLogs } from "./count-logs.js";
import { type Database, inTransaction, type Purpose, type Session } from "./database.js";
import type { Engine } from "./engine.js";
import { explaining } from "./explain.js";
import { findLogs } from "./find-logs.js";
import { migrate } from "./migrate.js";
import { PartitionEngine } from "./partition-engine.js";
import { PostgresSignals } from "./postgres-signals.js";
import { RowWriter } from "./row-writer.js";
import { micros } from "./statement.js";
import { readRetention, type StoredRetention, writeRetention } from "./stored-retention.js";
import { countSlots, countValues } from "./tally-logs.js";
import { TimescaleEngine } from "./timescale-engine.js";

const MAINTENANCE_LOCK = "hashtext('logferry maintenance')";

// The idle update makes the statement return the stored time, also of a row that another commit has just added.
const FIRST_RECEIVED = `
  INSERT INTO telemetry_receipts AS old SELECT unnest($1::text[]::uuid[]), $2::timestamptz
  ON CONFLICT (id) DO UPDATE SET received_at = old.received_at
  RETURNING id, ${micros("received_at")} AS time`;

/** The store on PostgreSQL, with or without TimescaleDB. */
export class PostgresStore implements Store {
  readonly id: string;
  readonly description: string;
  readonly signals: PostgresSignals;
  // With more, rows outlive the young generation, and collecting them costs more than the commits save.
  readonly rowsInACommit = 2500;
  readonly #database: Database;
  readonly #engine: Engine;
  readonly #writer: RowWriter;
  #stored: StoredRetention = { retention: DEFAULT_RETENTION, expiredBefore: { rows: 0, hourly: 0 } };

  private constructor(database: Database, engine: Engine, id: string, description: string) {
    this.id = id;
    this.description = description;
    this.#database = database;
    this.#engine = engine;
    const resources = new ResourceWriter();
    this.#writer = new RowWriter(engine, resources);
    this.signals = new PostgresSignals(database, engine, resources);
  }

  /** Migrates the database and applies the changes to its retention. The store then owns the database. */
  static open(database: Database, retention: Partial<Retention> = {}): Promise<PostgresStore> {
    return database.use("upkeep", async (session) => {
      const schema = await migrate(session);
      const engine = schema.engine === "timescale" ? new TimescaleEngine() : new PartitionEngine();
      const [identity] = await session.query<{ id: string }>("SELECT id FROM logferry_identity");
      const store = new PostgresStore(database, engine, String(identity?.id), schema.description);
      await store.#changeRetention(session, retention);
      return store;
    });
  }

  get retention(): Retention {
    return this.#stored.retention;
  }

  newGroup(): Row[] {
    return [];
  }

  append(rows: Rows): Promise<Rows> {
    return this.#use("write", (session) => this.#writer.append(session, [...rows]));
  }

  firstReceived(ids: readonly string[], time: Micros): Promise<Map<string, Micros>> {
    return this.#use("write", async (session) => {
      const receipts = await session.query<{ id: string; time: string }>(FIRST_RECEIVED, [ids, toIso(time)]);
      return new Map(receipts.map((receipt) => [receipt.id, Number(receipt.time)]));
    });
  }

  findLogs(request: LogsRequest): Promise<LogsResult> {
    return this.#use(request.justCommitted ? "follow" : "read", async (session) =>
      findLogs(session, await this.#located(session, request)),
    );
  }

  countLogs(request: StatsRequest): Promise<Stats> {
    const plan = planStats(request, horizonsOf(this.retention, this.#stored.expiredBefore, now()), now());
    return this.#use("read", async (session) => countLogs(session, await this.#located(session, request), plan));
  }

  countValues(request: ValuesRequest): Promise<ValueCount[]> {
    return this.#use("read", async (session) => countValues(session, await this.#located(session, request)));
  }

  countSlots(selection: Selection, step: Micros): Promise<SlotCount[]> {
    return this.#use("read", async (session) => countSlots(session, await this.#located(session, selection), step));
  }

  async tenants(): Promise<string[]> {
    const each = ["counts_daily", "spans", "metric_points"].map(
      (table) => `SELECT DISTINCT tenant FROM telemetry_${table}`,
    );
    const found = await this.#use("read", (session) =>
      session.query<{ tenant: string }>(`${each.join(" UNION ")} ORDER BY 1`),
    );
    return found.map(({ tenant }) => tenant);
  }

  /** `more` is further work that only one collector may do at a time. */
  maintain(more?: () => Promise<void>): Promise<void> {
    return this.#use("upkeep", async (session) => {
      await this.#followRetention(session);
      const [lock] = await session.query<{ held: boolean }>(`SELECT pg_try_advisory_lock(${MAINTENANCE_LOCK}) AS held`);
      if (!lock?.held) return;
      try {
        await this.#engine.rollUp(session, now());
        await this.#engine.expire(session, this.retention, now());
        const since = [toIso(keptSince(this.retention.rowsDays, now()))];
        await session.query("DELETE FROM telemetry_receipts WHERE received_at < $1", since);
        await session.query("DELETE FROM telemetry_resources WHERE used_until < $1", since);
        await more?.();
      } finally {
        await session.script(`SELECT pg_advisory_unlock(${MAINTENANCE_LOCK})`);
      }
    });
  }

  check(): Promise<void> {
    return this.#use("check", async (session) => {
      const [readOnly] = await session.query("SELECT 1 WHERE current_setting('transaction_read_only') = 'on'");
      if (readOnly) throw new Error("it is read-only");
    });
  }

  close(): Promise<void> {
    return this.#database.close();
  }

  /** A selection of a trace, with the times at which that can be found as a further condition. */
  async #located<Request extends Selection>(session: Session, request: Request): Promise<Request> {
    const ids = tracesOf(request.conditions);
    const stretches = ids && (await this.#engine.locateTraces(session, ids));
    if (!stretches) return request;
    const conditions = [{ from: 0, to: 0 }, ...stretches].map((stretch): Condition => ({ kind: "during", ...stretch }));
    return { ...request, conditions: [...request.conditions, { kind: "or", conditions }] };
  }

  async #changeRetention(session: Session, changes: Partial<Retention>): Promise<void> {
    const isSettled = await this.#followRetention(session);
    if (isSettled && isDeepStrictEqual(resolveRetention(this.retention, changes), this.retention)) return;
    await session.script(`SELECT pg_advisory_lock(${MAINTENANCE_LOCK})`);
    try {
      const previous = (await this.#followRetention(session)) ? this.retention : undefined;
      const next = resolveRetention(this.retention, changes);
      // Rows must be counted before a shorter retention drops them.
      await this.#engine.rollUp(session, now());
      await inTransaction(session, async () => {
        await this.#engine.changeRetention(session, previous, next);
        await writeRetention(session, this.retention, next, now());
      });
      await this.#followRetention(session);
    } finally {
      await session.script(`SELECT pg_advisory_unlock(${MAINTENANCE_LOCK})`);
    }
  }

  /** Adopts the stored retention, which another collector may have changed. False if the database has none yet. */
  async #followRetention(session: Session): Promise<boolean> {
    const stored = await readRetention(session);
    if (stored && !isDeepStrictEqual(stored, this.#stored)) {
      this.#stored = stored;
      this.#writer.forget();
    }
    return stored !== undefined;
  }

  #use<Result>(purpose: Purpose, work: (session: Session) => Promise<Result>): Promise<Result> {
    return explaining(this.#database, purpose, work);
  }
}
