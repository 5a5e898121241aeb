import { DAY, type Micros, SECOND } from "../../time/micros.js";
import type { DiskMeter, DiskTotals, DiskUsage, ServiceDay, SignalDay } from "../disk-usage.js";
import type { Server } from "./server.js";

/** The tables whose partitions are the UTC days of the entries, the spans and the metric points. */
export const DAILY_TABLES = ["telemetry_logs", "telemetry_spans", "telemetry_metric_points"];

const OWN_PARTS = "system.parts WHERE active AND database = currentDatabase() AND startsWith(table, 'telemetry_')";

const daysOf = (tables: string) => `
  SELECT toInt64(toDateTime(partition, 'UTC')) * ${SECOND} AS day, sum(bytes_on_disk) AS bytes
  FROM ${OWN_PARTS} AND match(table, '^telemetry_(${tables})(_local)?$') GROUP BY partition`;

// A resend counts until a merge has dropped it, as it takes its disk until then.
const SERVICE_DAYS = `
  SELECT tenant, service, day, entries, toInt64(round(size.bytes * entries / sum(entries) OVER (PARTITION BY day))) AS bytes, 0 AS waitingBytes
  FROM (
    SELECT tenant, source_name AS service, toInt64(toStartOfDay(timestamp)) * ${SECOND} AS day, count() AS entries
    FROM telemetry_logs GROUP BY tenant, service, day
  ) AS counted LEFT JOIN (${daysOf("logs")}) AS size USING day`;

/** Measures a store on ClickHouse. On a cluster, the bytes are those of the node that responds. */
export class ClickHouseMeter implements DiskMeter {
  readonly #server: Server;

  constructor(server: Server) {
    this.#server = server;
  }

  async totals(): Promise<DiskTotals> {
    const [total] = await this.#server.read<{ bytes: number }>(
      () => `SELECT sum(bytes_on_disk) AS bytes FROM ${OWN_PARTS}`,
    );
    return { bytes: total?.bytes ?? 0, waitingBytes: 0 };
  }

  async usage(): Promise<DiskUsage> {
    return {
      services: await this.#server.read<ServiceDay>(() => SERVICE_DAYS),
      signals: await this.#server.read<SignalDay>(() => daysOf("spans|metric_points")),
      sharedBefore: 0,
    };
  }

  async timeAtShare(day: Micros, share: number): Promise<Micros> {
    const [found] = await this.#server.read<{ time: Micros }>((parameters) => {
      const ofDay = `timestamp >= ${parameters.time(day)} AND timestamp < ${parameters.time(day + DAY)}`;
      const times = DAILY_TABLES.map((table) => `SELECT timestamp FROM ${table} WHERE ${ofDay}`);
      // The weighted form keeps a count for each distinct millisecond, and not for each row.
      return `
        SELECT quantileExactWeighted(${share})(toUnixTimestamp64Milli(timestamp), 1) * 1000 AS time
        FROM (${times.join(" UNION ALL ")})`;
    });
    return Math.max(found?.time ?? day, day) + 1000;
  }
}
