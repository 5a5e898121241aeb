import { messageOf } from "@logferry/logging/internal";
import { type Caller, DEFAULT_TENANT } from "../access/caller.js";
import type { Failures } from "../metrics/failures.js";
import { END_OF_TIME } from "../parameters/moment.js";
import type { ReadQueue } from "../query/read-queue.js";
import type { DiskUsage } from "../store/disk-usage.js";
import { daysOrNull } from "../store/retention.js";
import type { Store } from "../store/store.js";
import { parseIso } from "../time/known-formats.js";
import { type Micros, now } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { sumOfBytes } from "../values/bytes.js";
import { daySizesOf } from "./days.js";
import type { Disk } from "./disk.js";
import { bytesPerDay, daysUntilFull } from "./forecast.js";
import type { DiskStatus, Status } from "./schemas.js";
import { listUsage } from "./usage.js";

type StoreRoles = Pick<Store, "engine" | "reader" | "disk" | "retention">;

/** The operation that reports how much is stored, and the state of maintenance. */
export class StatusReads {
  readonly #store: StoreRoles;
  readonly #disk: Disk;
  readonly #queue: ReadQueue;
  readonly #maintenance: Failures;

  constructor(store: StoreRoles, disk: Disk, queue: ReadQueue, maintenance: Failures) {
    this.#store = store;
    this.#disk = disk;
    this.#queue = queue;
    this.#maintenance = maintenance;
  }

  async get(caller: Caller): Promise<Status> {
    const tenant = this.#queue.admitRead(caller);
    const isOperator = tenant === DEFAULT_TENANT;
    const { engine } = this.#store;
    const retention = this.#store.retention.current;
    return this.#queue.run(false, async () => {
      const { entries, unsealedEntries, bytes } = await this.#store.reader.status(tenant);
      const oldest = await this.#oldestEntry(tenant);
      const usage = await this.#store.disk.usage("read");
      const oldestTime = (oldest && parseIso(oldest, Zone.utc)) || 0;
      return {
        engine,
        entries,
        unsealed_entries: unsealedEntries,
        bytes,
        oldest_entry: oldest,
        retention_days: daysOrNull(retention.rowsDays),
        usage: listUsage(usage.services.filter((each) => each.tenant === tenant)),
        disk: isOperator ? await this.#diskStatus(usage, oldestTime) : null,
        upkeep: Array.from(this.#maintenance.successes, ([task, time]) => ({
          task,
          succeeded_at: time === undefined ? null : new Date(time).toISOString(),
        })),
        failing_upkeep: this.#maintenance.list().map(({ name, since, count, error }) => ({
          task: name,
          since: new Date(since).toISOString(),
          failures: count,
          reason: isOperator ? messageOf(error) : null,
        })),
      };
    });
  }

  async #oldestEntry(tenant: string): Promise<string | null> {
    const all = { tenant, from: 0, to: END_OF_TIME, conditions: [] };
    const { entries } = await this.#store.reader.findLogs({ ...all, order: "asc", limit: 1 });
    return entries[0]?.timestamp ?? null;
  }

  async #diskStatus(usage: DiskUsage, oldest: Micros): Promise<DiskStatus> {
    const { headroom, gate, limit, tableBudget } = this.#disk;
    const { bytes, waitingBytes } = await this.#store.disk.totals("read");
    const free = Math.max(headroom?.spareBytes() ?? Infinity, 0);
    const days = daySizesOf(usage);
    const growth = {
      days,
      bytesPerDay: bytesPerDay(days, oldest, now()),
      retentionDays: this.#store.retention.current.rowsDays,
      roomBytes: Math.min(free + waitingBytes, tableBudget - (bytes - waitingBytes)),
    };
    return {
      used_bytes: headroom?.usedBytes(bytes) ?? bytes,
      signal_bytes: sumOfBytes(usage.signals),
      limit_bytes: finiteOrNull(limit),
      free_bytes: finiteOrNull(free),
      bytes_per_day: growth.bytesPerDay,
      days_until_full: gate?.shortage ? 0 : daysUntilFull(growth, now()),
      shortage: gate?.shortage ?? null,
    };
  }
}

function finiteOrNull(value: number): number | null {
  return value < Infinity ? Math.round(value) : null;
}
