import type { Stats } from "@logferry/telemetry";
import type { Database, Purpose } from "../../../database/database.js";
import { withSession } from "../../../database/with-session.js";
import { type Micros, now } from "../../../time/micros.js";
import type { RetentionState } from "../../bookkeeping/retention-state.js";
import type { Plan, PlanRow } from "../../pipeline/plan.js";
import type {
  LogReader,
  LogsRequest,
  LogsResult,
  Selection,
  SlotCount,
  StatsRequest,
  StoreStatus,
  ValueCount,
  ValuesRequest,
} from "../../reader.js";
import { planStats } from "../../stats-plan.js";
import type { Sizes } from "../engine.js";
import { runPlan } from "../pipeline/run-plan.js";
import type { Sealer } from "../sealing/sealer.js";
import { countLogs } from "./count-logs.js";
import { countSlots } from "./count-slots.js";
import { countValues } from "./count-values.js";
import { findLogs } from "./find-logs.js";
import { inSnapshot, type Snapshot } from "./snapshot.js";
import { readStatus } from "./status.js";

/** Searches and counts log entries in PostgreSQL. Each read runs on one snapshot. */
export class PostgresReader implements LogReader {
  readonly #database: Database;
  readonly #sizes: Sizes;
  readonly #retention: Pick<RetentionState, "horizons">;
  readonly #sealer: Pick<Sealer, "reclaiming">;

  constructor(
    database: Database,
    sizes: Sizes,
    retention: Pick<RetentionState, "horizons">,
    sealer: Pick<Sealer, "reclaiming">,
  ) {
    this.#database = database;
    this.#sizes = sizes;
    this.#retention = retention;
    this.#sealer = sealer;
  }

  findLogs(request: LogsRequest): Promise<LogsResult> {
    return this.#read(
      request.tenant,
      (snapshot) => findLogs(snapshot, request),
      request.justCommitted ? "follow" : "read",
    );
  }

  countLogs(request: StatsRequest): Promise<Stats> {
    const plan = planStats(request, this.#retention.horizons(request.tenant), now());
    return this.#read(request.tenant, (snapshot) => countLogs(snapshot, request, plan));
  }

  countValues(request: ValuesRequest): Promise<ValueCount[]> {
    return this.#read(request.tenant, (snapshot) => countValues(snapshot, request));
  }

  countSlots(selection: Selection, step: Micros): Promise<SlotCount[]> {
    return this.#read(selection.tenant, (snapshot) => countSlots(snapshot, selection, step));
  }

  runPlan(plan: Plan): Promise<PlanRow[]> {
    const { tenant } = plan.selection;
    const horizons = this.#retention.horizons(tenant);
    return this.#read(tenant, (snapshot) => runPlan(snapshot, plan, horizons));
  }

  async tenants(): Promise<string[]> {
    const each = ["counts_daily", "spans", "metric_points"].map(
      (table) => `SELECT DISTINCT tenant FROM telemetry_${table}`,
    );
    const found = await withSession(this.#database, "read", (session) =>
      session.query<{ tenant: string }>(`${each.join(" UNION ")} ORDER BY 1`),
    );
    return found.map(({ tenant }) => tenant);
  }

  async status(tenant: string): Promise<StoreStatus> {
    const read = () => withSession(this.#database, "read", (session) => readStatus(session, this.#sizes, tenant));
    const status = await read();
    // Just after sealing, the deleted rows still take space. Wait, so that "all sealed" comes with the final size.
    const { reclaiming } = this.#sealer;
    return status.unsealedEntries === 0 && reclaiming ? reclaiming.then(read) : status;
  }

  #read<Result>(
    tenant: string,
    read: (snapshot: Snapshot) => Promise<Result>,
    purpose: Purpose = "read",
  ): Promise<Result> {
    return withSession(this.#database, purpose, (session) => inSnapshot(session, tenant, read));
  }
}
