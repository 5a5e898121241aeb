import type { Stats } from "@logferry/telemetry";
import type { Database, Purpose, Session } from "../../database/database.js";
import { explaining } from "../../database/explain.js";
import { withLockIfFree } from "../../database/locks.js";
import { migrate, type Schema } from "../../database/migrate.js";
import { micros } from "../../database/statement.js";
import { type Micros, now, toIso } from "../../time/micros.js";
import type { SealOptions } from "../maintenance.js";
import type { Plan, PlanRow } from "../pipeline/plan.js";
import type {
  LogsRequest,
  LogsResult,
  Selection,
  SlotCount,
  StatsRequest,
  StoreStatus,
  ValueCount,
  ValuesRequest,
} from "../reader.js";
import { ResourceWriter } from "../resources.js";
import { keptSince, type Lifetimes, type Retention, type StoreRetention } from "../retention.js";
import type { Row, Rows } from "../row.js";
import { planStats } from "../stats-plan.js";
import type { Store } from "../store.js";
import type { Engine, EngineName } from "./engine.js";
import { PostgresMeter } from "./measuring/postgres-meter.js";
import { PartitionEngine } from "./partitions/partition-engine.js";
import { runPlan } from "./pipeline/run-plan.js";
import { PostgresSignals } from "./postgres-signals.js";
import { countLogs } from "./reading/count-logs.js";
import { countSlots } from "./reading/count-slots.js";
import { countValues } from "./reading/count-values.js";
import { findLogs } from "./reading/find-logs.js";
import { inSnapshot, type Snapshot } from "./reading/snapshot.js";
import { readStatus } from "./reading/status.js";
import { PostgresRemoval } from "./removal/postgres-removal.js";
import { RetentionState } from "./retention-state.js";
import { followDays } from "./sealing/follow-days.js";
import { arrangePacking } from "./sealing/packing.js";
import { Sealer } from "./sealing/sealer.js";
import { TimescaleEngine } from "./timescale/timescale-engine.js";
import { DayPreparer } from "./writing/day-preparer.js";
import { RowWriter } from "./writing/row-writer.js";
import { splitIntoCommits } from "./writing/split-commits.js";

// The idle update makes the statement return the stored time, also of a row that another commit has just added.
const FIRST_RECEIVED = `
  INSERT INTO telemetry_receipts AS old SELECT unnest($1::text[]::uuid[]), $2::timestamptz
  ON CONFLICT (id) DO UPDATE SET received_at = old.received_at
  RETURNING id, ${micros("received_at")} AS time`;

/** The store on PostgreSQL, with or without TimescaleDB. */
export class PostgresStore implements Store {
  readonly writer = this;
  readonly reader = this;
  readonly maintenance = this;
  readonly id: string;
  readonly description: string;
  readonly engine: EngineName;
  readonly signals: PostgresSignals;
  readonly removal: PostgresRemoval;
  readonly disk: PostgresMeter;
  readonly retentionState: RetentionState;
  // With more, rows outlive the young generation, and collecting them costs more than the commits save.
  readonly rowsPerCommit = 2500;
  readonly #database: Database;
  readonly #engine: Engine;
  readonly #writer: RowWriter;
  readonly #sealer: Sealer;
  readonly #days: DayPreparer;

  private constructor(database: Database, engine: Engine, id: string, schema: Schema) {
    this.id = id;
    this.description = schema.description;
    this.engine = schema.engine;
    this.#sealer = new Sealer(database);
    this.#database = database;
    this.#engine = engine;
    this.#days = new DayPreparer(database, engine);
    const resources = new ResourceWriter();
    this.#writer = new RowWriter(engine, resources);
    this.signals = new PostgresSignals(database, engine, resources, this.#days);
    this.retentionState = new RetentionState(engine, () => this.#writer.forget());
    this.removal = new PostgresRemoval(database, engine, this.retentionState);
    this.disk = new PostgresMeter(database, engine);
  }

  /** Migrates the database and applies the changes to its retention. The store then owns the database. */
  static open(database: Database, retention: Partial<Retention> = {}): Promise<PostgresStore> {
    return database.use("maintenance", async (session) => {
      const schema = await migrate(session);
      const engine = schema.engine === "timescale" ? new TimescaleEngine() : new PartitionEngine();
      const [identity] = await session.query<{ id: string }>("SELECT id FROM logferry_identity");
      const store = new PostgresStore(database, engine, String(identity?.id), schema);
      await store.retentionState.update(session, retention);
      return store;
    });
  }

  get retention(): StoreRetention {
    const state = this.retentionState;
    return {
      get current() {
        return state.retention;
      },
      get lifetimes() {
        return state.lifetimes;
      },
      daysKept: (tenant) => state.daysKept(tenant),
      change: (changes) => this.changeRetention(changes),
    };
  }

  get lifetimes(): Lifetimes {
    return this.retentionState.lifetimes;
  }

  /** For a restore, which brings counts that have no rows. */
  get counting(): Pick<Engine, "carryCounts"> {
    return this.#engine;
  }

  daysKept(tenant: string): number {
    return this.retentionState.daysKept(tenant);
  }

  changeRetention(changes: Partial<Retention>): Promise<void> {
    return this.#use("maintenance", (session) => this.retentionState.update(session, changes));
  }

  newGroup(): Row[] {
    return [];
  }

  prepare(rows: readonly Row[]): Promise<void> | undefined {
    return this.#days.prepare("telemetry_logs", rows);
  }

  async append(rows: Rows): Promise<Rows> {
    const fresh: (readonly Row[])[] = [];
    for (const commit of splitIntoCommits([...rows])) {
      fresh.push(await this.#use("write", (session) => this.#writer.append(session, commit)));
    }
    return fresh.flat();
  }

  firstReceived(ids: readonly string[], time: Micros): Promise<Map<string, Micros>> {
    return this.#use("write", async (session) => {
      const receipts = await session.query<{ id: string; time: string }>(FIRST_RECEIVED, [ids, toIso(time)]);
      return new Map(receipts.map((receipt) => [receipt.id, Number(receipt.time)]));
    });
  }

  findLogs(request: LogsRequest): Promise<LogsResult> {
    return this.#read(request, findLogs, request.justCommitted ? "follow" : "read");
  }

  countLogs(request: StatsRequest): Promise<Stats> {
    const plan = planStats(request, this.retentionState.horizons(request.tenant), now());
    return this.#read(request, (snapshot) => countLogs(snapshot, request, plan));
  }

  countValues(request: ValuesRequest): Promise<ValueCount[]> {
    return this.#read(request, countValues);
  }

  countSlots(selection: Selection, step: Micros): Promise<SlotCount[]> {
    return this.#read(selection, (snapshot) => countSlots(snapshot, selection, step));
  }

  runPlan(plan: Plan): Promise<PlanRow[]> {
    const horizons = this.retentionState.horizons(plan.selection.tenant);
    return this.#read(plan.selection, (snapshot) => runPlan(snapshot, plan, horizons));
  }

  async status(tenant: string): Promise<StoreStatus> {
    const read = () => this.#use("read", (session) => readStatus(session, this.#engine, tenant));
    const status = await read();
    // For a moment after sealing, the deleted rows still take their space. "All is sealed" should come with its size.
    const { reclaiming } = this.#sealer;
    return status.unsealedEntries === 0 && reclaiming ? reclaiming.then(read) : status;
  }

  async arrangePacking(setting?: boolean): Promise<string | undefined> {
    if (!this.#engine.canPack) return undefined;
    const obstacle = await this.#use("maintenance", (session) => arrangePacking(session, setting));
    this.#writer.forget();
    return obstacle;
  }

  seal(options: SealOptions = {}): Promise<void> {
    return this.#sealer.seal(options);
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
  async maintain(more?: () => Promise<void>): Promise<void> {
    const trouble = await this.#use("maintenance", async (session) => {
      await this.retentionState.update(session);
      return withLockIfFree(session, "maintenance", async () => {
        await this.#engine.rollUp(session, now());
        await this.#engine.expire(session, this.lifetimes, now());
        await this.#engine.prepareAhead(session, now());
        await followDays(session, this.#engine);
        const since = ({ rowsDays }: Retention) => [toIso(keptSince(rowsDays, now()))];
        await session.query("DELETE FROM telemetry_receipts WHERE received_at < $1", since(this.retention.current));
        await session.query("DELETE FROM telemetry_resources WHERE used_until < $1", since(this.lifetimes));
        await more?.();
        return this.#engine.findTrouble(session);
      });
    });
    if (trouble) throw new Error(trouble);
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

  #read<Request extends Selection, Result>(
    request: Request,
    read: (snapshot: Snapshot, request: Request) => Promise<Result>,
    purpose: Purpose = "read",
  ): Promise<Result> {
    return this.#use(purpose, (session) => inSnapshot(session, request.tenant, (snapshot) => read(snapshot, request)));
  }

  #use<Result>(purpose: Purpose, work: (session: Session) => Promise<Result>): Promise<Result> {
    return explaining(this.#database, purpose, work);
  }
}
