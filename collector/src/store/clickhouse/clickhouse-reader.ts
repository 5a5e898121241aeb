import type { Stats } from "@logferry/telemetry";
import { type Micros, now } from "../../time/micros.js";
import type { Plan, PlanRow } from "../pipeline/plan.js";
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
} from "../reader.js";
import { planStats } from "../stats-plan.js";
import type { ClickHouseRetention } from "./clickhouse-retention.js";
import { countLogs, countSlots, countValues } from "./count-logs.js";
import { findLogs } from "./find-logs.js";
import { runPlan } from "./run-plan.js";
import type { Server } from "./server.js";
import { readStatus } from "./status.js";

/** Searches and counts log entries in ClickHouse. */
export class ClickHouseReader implements LogReader {
  readonly #server: Server;
  readonly #retention: Pick<ClickHouseRetention, "horizons">;

  constructor(server: Server, retention: Pick<ClickHouseRetention, "horizons">) {
    this.#server = server;
    this.#retention = retention;
  }

  findLogs(request: LogsRequest): Promise<LogsResult> {
    return findLogs(this.#server, request);
  }

  countLogs(request: StatsRequest): Promise<Stats> {
    return countLogs(this.#server, request, planStats(request, this.#retention.horizons(request.tenant), now()));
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
}
