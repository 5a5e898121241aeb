// Lets writes through as long as the disk has room for them.
//
// Measuring takes a query, so each measurement becomes an allowance, and each write is charged a high estimate against
// it. When the allowance is used up, the gate measures again. If there is no space, writes wait while it frees some. If
// that fails, writes are refused at once with a request to retry, until a periodic check finds space.
import { setTimeout as sleep } from "node:timers/promises";
import { makeLogger } from "@logferry/logging";
import { CollectorError } from "@logferry/telemetry";
import { MB } from "../values/bytes.js";

const log = makeLogger("logferry.disk");

// A row's header and key.
const RECORD_BYTES = 200;
// A record is written as a row and to the write-ahead log, and packing it can take three times its size again.
const COPIES = 5;
// Hysteresis: writes resume only with this much space, so that a nearly full disk does not flap.
const RESUMING_BYTES = 4 * MB;
const ATTEMPTS = 4;
const PAUSE_MS = 100;
// Less than a sender waits for its response.
const MAX_WAIT_MS = 20_000;

/** How much may still be written, and what to tell senders if that is nothing. */
export interface Room {
  readonly bytes: number;
  readonly shortage: string;
}

/** The disk behind a gate. */
export interface GatedDisk {
  measure(): Promise<Room>;
  /** Frees what can be freed. */
  makeRoom(): Promise<void>;
}

/** Holds writes back while the disk has no room for them. */
export class WriteGate {
  readonly #disk: GatedDisk;
  /** The estimated bytes of all the writes that have been let through, and of those that have ended. */
  #admitted = 0;
  #ended = 0;
  /** What `#admitted` may reach by the last measurement. */
  #allowed = 0;
  #shortage: string | undefined;
  #renewing: Promise<void> | undefined;

  constructor(disk: GatedDisk) {
    this.#disk = disk;
  }

  /** Why writes are refused, if they are. */
  get shortage(): string | undefined {
    return this.#shortage;
  }

  /** Resolves when some records may be written, to a function that must be called once they are. */
  async admit(records: number, characters: number): Promise<() => void> {
    const deadline = performance.now() + MAX_WAIT_MS;
    while (this.#shortage !== undefined || this.#admitted >= this.#allowed) {
      const leftMs = deadline - performance.now();
      if (this.#shortage !== undefined) throw refusal(this.#shortage);
      if (leftMs <= 0) throw refusal("The disk is nearly full, and the collector is still making room.");
      await within(leftMs, this.check());
    }
    const bytes = (records * RECORD_BYTES + characters) * COPIES;
    this.#admitted += bytes;
    return () => {
      this.#ended += bytes;
    };
  }

  /** Measures, and frees space if there is none. Concurrent callers share the work. */
  check(): Promise<void> {
    this.#renewing ??= this.#renew().finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }

  async #renew(): Promise<void> {
    await this.#measure();
    if (this.#shortage === undefined && this.#admitted < this.#allowed) return;
    // A write in progress counts twice: by its estimate, and by what it has written so far.
    while (this.#ended < this.#admitted) await sleep(PAUSE_MS / 10);
    let room = await this.#measure();
    const needed = this.#shortage === undefined ? 0 : RESUMING_BYTES;
    const attempts = this.#shortage === undefined ? ATTEMPTS : 1;
    for (let attempt = 0; attempt < attempts && room.bytes <= needed; attempt++) {
      if (attempt > 0) await sleep(PAUSE_MS);
      // The periodic tasks report their own failures.
      await this.#disk.makeRoom().catch(() => {});
      room = await this.#measure();
    }
    this.#setShortage(room.bytes > needed ? undefined : room.shortage);
  }

  async #measure(): Promise<Room> {
    const seen = this.#ended;
    const room = await this.#disk.measure();
    this.#allowed = seen + room.bytes;
    return room;
  }

  #setShortage(shortage: string | undefined): void {
    if (shortage !== undefined && this.#shortage === undefined) log.error("%s Senders are told to retry.", shortage);
    if (shortage === undefined && this.#shortage !== undefined) log.info("The disk has room, and writes go on.");
    this.#shortage = shortage;
  }
}

function refusal(message: string): CollectorError {
  return new CollectorError("unavailable", message, { retryAfterMs: 2000 });
}

/** Waits for some work, or for some time if that is shorter. */
async function within(ms: number, work: Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, ms);
  });
  await Promise.race([work, late]).finally(() => clearTimeout(timer));
}
