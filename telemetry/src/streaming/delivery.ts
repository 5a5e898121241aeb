import { diagnose } from "@logferry/logging/internal";
import type { CollectorError } from "../protocol/collector-error.js";
import type { Spool } from "../spool/spool.js";
import type { StreamingSettings } from "./options.js";
import { keepReporting, type Reported } from "./reporter.js";
import { Uplink } from "./uplink.js";

const CHECKPOINT_MS = 250;
const ADOPTION_MS = 10_000;
// A collector that restarts is worth waiting for. One that stays away is not, when the records are safe on disk.
const PATIENCE_MS = 2000;

/** Moves a spool's records to the collector: decides when a batch is due, and lets callers wait for delivery. */
export class Delivery {
  readonly #spool: Spool;
  readonly #uplink: Uplink;
  readonly #flushIntervalMs: number;
  readonly #batchSize: number;
  readonly #adopting: NodeJS.Timeout;
  readonly #waiters = new Set<(abandon: boolean) => void>();
  #adopted: Promise<void>;
  #due = 0;
  #dueTimer: NodeJS.Timeout | undefined;
  #checkpointTimer: NodeJS.Timeout | undefined;
  #outage: { since: number; reported?: string } | undefined;

  constructor(
    spool: Spool,
    { endpoint, heartbeatMs, batchSize, flushIntervalMs }: StreamingSettings,
    client: Reported,
  ) {
    this.#spool = spool;
    this.#flushIntervalMs = flushIntervalMs;
    this.#batchSize = batchSize;
    this.#uplink = new Uplink(endpoint, heartbeatMs, {
      take: () => spool.take(batchSize, this.#due),
      progressed: () => this.#progressed(),
      failed: (error) => this.#failed(error),
      connected: (connection) => keepReporting(connection, client),
    });
    this.#adopted = this.#adopt();
    this.#adopting = setInterval(() => {
      this.#adopted = this.#adopt();
    }, ADOPTION_MS).unref();
  }

  /** Notes that the spool has new records. */
  appended(): void {
    if (this.#spool.untaken >= this.#batchSize) this.#uplink.wake();
    this.#scheduleCheckpoint();
    // A little early, so that the record arrives within the interval and is not merely sent.
    this.#dueTimer ??= setTimeout(() => {
      this.#dueTimer = undefined;
      this.sendNow();
    }, this.#flushIntervalMs * 0.9).unref();
  }

  /** Stops waiting for the present batch to fill. */
  sendNow(): void {
    this.#due = this.#spool.end;
    this.#uplink.wake();
  }

  /** Waits until every record so far is acknowledged or, failing that, safe on disk. */
  async flush(timeoutMs: number): Promise<void> {
    const count = this.#spool.end;
    this.#due = count;
    const synced = this.#spool.sync();
    await this.#adopted;
    if (!this.#spool.hasSettled(count)) await this.#settling(count, timeoutMs);
    if (!this.#spool.hasSettled(count)) await synced;
  }

  close(): void {
    clearInterval(this.#adopting);
    clearTimeout(this.#dueTimer);
    clearTimeout(this.#checkpointTimer);
    this.#uplink.close();
    this.#spool.close();
    for (const waiter of this.#waiters) waiter(true);
  }

  #settling(count: number, timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const waiter = (abandon: boolean) => {
        if (!abandon && !this.#spool.hasSettled(count)) return;
        this.#waiters.delete(waiter);
        clearTimeout(timer);
        resolve();
      };
      // The timer is also what keeps the process alive meanwhile.
      const timer = setTimeout(waiter, timeoutMs, true);
      this.#waiters.add(waiter);
      this.#uplink.hurry();
    });
  }

  async #adopt(): Promise<void> {
    await this.#spool.adoptOrphans();
    this.#uplink.wake();
    this.#scheduleCheckpoint();
  }

  #progressed(): void {
    this.#outage = undefined;
    this.#scheduleCheckpoint();
    for (const waiter of this.#waiters) waiter(false);
  }

  #failed(error: CollectorError): void {
    if (this.#spool.hasSettled(this.#spool.end) || error.code === "overloaded") return;
    this.#outage ??= { since: performance.now() };
    const folder = this.#spool.durableIn;
    const passing = error.code === "unavailable" && performance.now() - this.#outage.since < PATIENCE_MS;
    if (passing) return;
    if (this.#outage.reported !== error.code) {
      this.#outage.reported = error.code;
      diagnose(`${error.message} Records wait in ${folder ?? "memory"}, and sending is tried again.`);
    }
    if (folder) for (const waiter of this.#waiters) waiter(true);
  }

  #scheduleCheckpoint(): void {
    this.#checkpointTimer ??= setTimeout(() => {
      this.#checkpointTimer = undefined;
      this.#spool.checkpoint();
    }, CHECKPOINT_MS).unref();
  }
}
