import {
  clearInterval,
  clearTimeout,
  diagnose,
  monotonicNow,
  setInterval,
  setTimeout,
} from "@logferry/logging/internal";
import type { Endpoint } from "../client/endpoint.js";
import type { CollectorError } from "../protocol/collector-error.js";
import type { Spool } from "../spool/spool.js";
import { LastDelivery, type UrgentRecord } from "./last-delivery.js";
import type { StreamingSettings } from "./options.js";
import { keepReporting, type StatusSource } from "./reporter.js";
import { Uplink } from "./uplink.js";

const CHECKPOINT_MS = 250;
const ADOPTION_MS = 10_000;
// Long enough for a collector to restart. A longer outage is not waited for.
const OUTAGE_GRACE_MS = 2000;

/** How a caller waits for delivery. */
export interface FlushOptions {
  readonly timeoutMs: number;
  /** Whether records that are only in memory are about to be lost, so that an outage should not end the wait. */
  readonly isLastChance?: boolean;
  /** Whether the process may end meanwhile. */
  readonly inBackground?: boolean;
}

/** Called when the collector settles a batch, when it stays down, or when the wait must end. */
type Waiter = (event: "progress" | "outage" | "end") => void;

/** Moves a spool's records to the collector: decides when a batch is due, and lets callers wait for delivery. */
export class Delivery {
  readonly #spool: Spool;
  readonly #endpoint: Endpoint;
  readonly #uplink: Uplink;
  readonly #flushIntervalMs: number;
  readonly #batchSize: number;
  readonly #adopting: NodeJS.Timeout;
  readonly #waiters = new Set<Waiter>();
  #adopted: Promise<void>;
  /** The records before this sequence number no longer wait for their batch to fill. */
  #due = 0;
  /** The newest error or fatal record, until it is acknowledged. */
  #urgent: UrgentRecord | undefined;
  #lastDelivery: LastDelivery | undefined;
  #dueTimer: NodeJS.Timeout | undefined;
  #checkpointTimer: NodeJS.Timeout | undefined;
  #outage: { since: number; reported?: string } | undefined;

  constructor(
    spool: Spool,
    { endpoint, heartbeatMs, batchSize, flushIntervalMs }: StreamingSettings,
    client: StatusSource,
  ) {
    this.#spool = spool;
    this.#endpoint = endpoint;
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

  /** Whether an error or fatal record is not yet acknowledged. */
  get hasUrgent(): boolean {
    return this.#urgent !== undefined;
  }

  /** Notes that the spool has new records, perhaps with an urgent one among them. */
  appended(urgent: UrgentRecord | undefined): void {
    if (urgent) {
      this.#urgent = urgent;
      this.#sendUrgent();
    }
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
    this.#due = this.#spool.nextSequence;
    this.#uplink.wake();
  }

  /** Waits until every record so far is acknowledged or, failing that, safe on disk. */
  async flush(options: FlushOptions): Promise<void> {
    const count = this.#spool.nextSequence;
    this.#due = count;
    const synced = this.#spool.sync();
    await this.#adopted;
    if (!this.#spool.hasSettled(count)) await this.#settling(count, options);
    if (!this.#spool.hasSettled(count)) await synced;
  }

  /** Delivers what it can before returning, for a process that is exiting. */
  deliverAtExit(): void {
    if (this.#uplink.isDown || this.#spool.waiting === 0) return;
    this.#lastDelivery ??= new LastDelivery(this.#spool, this.#endpoint, this.#uplink.unsettled);
    this.#lastDelivery.run(this.#urgent);
    this.#forgetUrgentIfSettled();
    this.#spool.checkpoint();
  }

  close(): void {
    clearInterval(this.#adopting);
    clearTimeout(this.#dueTimer);
    clearTimeout(this.#checkpointTimer);
    this.#uplink.close();
    this.#spool.close();
    for (const waiter of this.#waiters) waiter("end");
  }

  /**
   * Sends everything now, for the sake of an urgent record. If the previous such send is not yet acknowledged, it waits
   * for that acknowledgement, so that a burst of errors does not cost a frame for each.
   */
  #sendUrgent(): void {
    if (this.#urgent && this.#spool.settled >= this.#due) this.sendNow();
  }

  #forgetUrgentIfSettled(): void {
    if (this.#urgent && this.#urgent.sequence < this.#spool.settled) this.#urgent = undefined;
  }

  #settling(count: number, { timeoutMs, isLastChance, inBackground }: FlushOptions): Promise<void> {
    return new Promise((resolve) => {
      const waiter: Waiter = (event) => {
        if (event === "progress" && !this.#spool.hasSettled(count)) return;
        if (event === "outage" && isLastChance && !this.#spool.durableIn) return;
        this.#waiters.delete(waiter);
        clearTimeout(timer);
        resolve();
      };
      // The timer is also what keeps the process alive meanwhile.
      const timer = setTimeout(() => waiter("end"), timeoutMs);
      if (inBackground) timer.unref();
      this.#waiters.add(waiter);
      this.#uplink.expedite();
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
    this.#forgetUrgentIfSettled();
    this.#sendUrgent();
    for (const waiter of this.#waiters) waiter("progress");
  }

  #failed(error: CollectorError): void {
    if (this.#spool.hasSettled(this.#spool.nextSequence) || error.code === "overloaded") return;
    this.#outage ??= { since: monotonicNow() };
    const folder = this.#spool.durableIn;
    const isTemporary = error.code === "unavailable" && monotonicNow() - this.#outage.since < OUTAGE_GRACE_MS;
    if (isTemporary) return;
    if (this.#outage.reported !== error.code) {
      this.#outage.reported = error.code;
      diagnose(`${error.message} Records wait in ${folder ?? "memory"}, and sending is tried again.`);
    }
    for (const waiter of this.#waiters) waiter("outage");
  }

  #scheduleCheckpoint(): void {
    this.#checkpointTimer ??= setTimeout(() => {
      this.#checkpointTimer = undefined;
      this.#spool.checkpoint();
    }, CHECKPOINT_MS).unref();
  }
}
