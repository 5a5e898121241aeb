import type { Stats } from "@logferry/telemetry";
import { controlOf } from "../../database/control.js";
import type { Database } from "../../database/database.js";
import { withLock } from "../../database/locks.js";
import { type Micros, now, SECOND } from "../../time/micros.js";
import type { Plan, PlanRow } from "../pipeline/plan.js";
import { PostgresStore } from "../postgres/postgres-store.js";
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
import type { Lifetimes, Retention, StoreRetention } from "../retention.js";
import type { Rows } from "../row.js";
import { planStats } from "../stats-plan.js";
import type { Store } from "../store.js";
import { Arrivals } from "./arrivals.js";
import { ClickHouseMeter } from "./clickhouse-meter.js";
import { ClickHouseRemoval } from "./clickhouse-removal.js";
import { ClickHouseSignals } from "./clickhouse-signals.js";
import { countLogs, countSlots, countValues } from "./count-logs.js";
import { findLogs } from "./find-logs.js";
import { LogColumns } from "./log-columns.js";
import { runPlan } from "./run-plan.js";
import { checkServer, follows, prepareSchema, readState, type State } from "./schema.js";
import type { Server } from "./server.js";
import { readStatus } from "./status.js";

/** The store on ClickHouse. What needs a lock or a unique key stays in PostgreSQL: retention, receipts and arrivals. */
export class ClickHouseStore implements Store {
  readonly writer = this;
  readonly reader = this;
  readonly maintenance = this;
  readonly description: string;
  readonly engine = "clickhouse";
  readonly signals: ClickHouseSignals;
  readonly removal: ClickHouseRemoval;
  readonly disk: ClickHouseMeter;
  // Each insert plans two views, makes three parts and syncs their files, which costs as much as thousands of rows.
  readonly rowsPerCommit = 20_000;
  readonly #server: Server;
  readonly #database: Database;
  readonly #postgres: PostgresStore;
  readonly #arrivals: Arrivals;
  readonly #resources = new ResourceWriter();
  #state: State;

  private constructor(server: Server, database: Database, postgres: PostgresStore, state: State, version: string) {
    this.description = `ClickHouse ${version}, with day partitions and materialised views${server.cluster ? ` on the cluster ${server.cluster}` : ""}`;
    this.signals = new ClickHouseSignals(server);
    this.removal = new ClickHouseRemoval(server, postgres.removal);
    this.disk = new ClickHouseMeter(server);
    this.#server = server;
    this.#database = database;
    this.#postgres = postgres;
    this.#arrivals = new Arrivals(controlOf(database));
    this.#state = state;
  }

  /** Migrates both databases, and applies the changes to the retention. The store then owns both. */
  static async open(server: Server, database: Database, retention: Partial<Retention> = {}): Promise<ClickHouseStore> {
    const version = await checkServer(server);
    const postgres = await PostgresStore.open(database, retention);
    return new ClickHouseStore(server, database, postgres, await prepare(server, database, postgres), version);
  }

  get id(): string {
    return this.#state.id;
  }

  get retention(): StoreRetention {
    const state = this.#postgres.retentionState;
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
    return this.#postgres.lifetimes;
  }

  daysKept(tenant: string): number {
    return this.#postgres.daysKept(tenant);
  }

  async changeRetention(changes: Partial<Retention>): Promise<void> {
    await this.#postgres.changeRetention(changes);
    await this.#followState();
  }

  newGroup(): LogColumns {
    return new LogColumns();
  }

  /** Every row is inserted, resent or not: an earlier attempt may have reached the table and not its views. */
  async append(rows: Rows): Promise<Rows> {
    const columns = LogColumns.of(rows);
    await this.#resources.write(columns.runs, (due) => {
      const lines = due.map(({ id, json, until }) =>
        JSON.stringify({ id, attributes: json, used_until: until / SECOND }),
      );
      return this.#server.insert("telemetry_resources", "JSONEachRow", lines.join("\n"));
    });
    await this.#server.insert("telemetry_logs", "Native", columns.encode());
    return this.#arrivals.note(rows, columns.runs);
  }

  firstReceived(ids: readonly string[], time: Micros): Promise<Map<string, Micros>> {
    return this.#postgres.firstReceived(ids, time);
  }

  findLogs(request: LogsRequest): Promise<LogsResult> {
    return findLogs(this.#server, request);
  }

  countLogs(request: StatsRequest): Promise<Stats> {
    const horizons = this.#postgres.retentionState.horizons(request.tenant, this.#state.expiredBefore);
    return countLogs(this.#server, request, planStats(request, horizons, now()));
  }

  countValues(request: ValuesRequest): Promise<ValueCount[]> {
    return countValues(this.#server, request);
  }

  countSlots(selection: Selection, step: Micros): Promise<SlotCount[]> {
    return countSlots(this.#server, selection, step);
  }

  runPlan(plan: Plan): Promise<PlanRow[]> {
    return runPlan(this.#server, plan);
  }

  async tenants(): Promise<string[]> {
    const each = ["stats_daily", "spans", "metric_points"].map(
      (table) => `SELECT DISTINCT tenant FROM telemetry_${table}`,
    );
    const found = await this.#server.read<{ tenant: string }>(
      () => `SELECT DISTINCT tenant FROM (${each.join(" UNION ALL ")}) ORDER BY tenant`,
    );
    return found.map(({ tenant }) => tenant);
  }

  status(tenant: string): Promise<StoreStatus> {
    return readStatus(this.#server, tenant);
  }

  /** ClickHouse has columns and skip indexes of its own, so there is nothing to pack or to seal. */
  async arrangePacking(): Promise<undefined> {}

  async seal(): Promise<void> {}

  /** ClickHouse merges and expires by itself. */
  async maintain(): Promise<void> {
    await this.#postgres.maintain(() => this.#arrivals.expire());
    await this.#followState();
  }

  async check(): Promise<void> {
    await Promise.all([this.#postgres.check(), this.#server.read(() => "SELECT 1")]);
  }

  async close(): Promise<void> {
    await Promise.all([this.#server.close(), this.#postgres.close()]);
  }

  /** Adopts what other collectors have stored, and brings the TTLs in line with the retention and its rules. */
  async #followState(): Promise<void> {
    let state = await readState(this.#server);
    if (!follows(state, this.lifetimes)) state = await prepare(this.#server, this.#database, this.#postgres);
    if (state.revision !== this.#state.revision) this.#resources.forget();
    this.#state = state;
  }
}

/** Creates or upgrades the tables, and sets their TTLs. */
function prepare(server: Server, database: Database, postgres: PostgresStore): Promise<State> {
  return database.use("maintenance", (session) =>
    withLock(session, "clickhouse schema", async () => {
      await new Arrivals(controlOf(database)).create();
      // Under the lock, so that this collector cannot undo a change that another has just made.
      await postgres.retentionState.update(session);
      return prepareSchema(server, postgres.lifetimes);
    }),
  );
}
