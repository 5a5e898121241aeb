import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Caller, OPERATOR } from "../../access/caller.js";
import { submitAll } from "../../inputs/submit-all.js";
import { type Arrival, recordsOf } from "../../inputs/syslog/message.js";
import { runInSlices } from "../../load/time-slices.js";
import type { Services } from "../../services/services.js";
import { DAY, HOUR, now } from "../../time/micros.js";
import { failureOf } from "../failure.js";
import type { Drops } from "./drops.js";

/** The services that syslog uses. */
export type SyslogServices = Pick<Services, "ingest" | "storeRetention" | "metrics">;

/** Stores syslog messages in one tenant. It retries failed writes, because syslog senders never resend. */
export class SyslogWriter {
  readonly #services: SyslogServices;
  readonly #caller: Caller;
  readonly #zoneName: string;
  readonly #drops: Drops;
  // All messages share one sequence, so those with the same timestamp keep their order of arrival.
  readonly #producerId = randomUUID();
  #nextSequence = 0;
  #isStopping = false;

  constructor(services: SyslogServices, tenant: string, zoneName: string, drops: Drops) {
    this.#services = services;
    this.#caller = { ...OPERATOR, tenant, name: "syslog", scopes: ["write"] };
    this.#zoneName = zoneName;
    this.#drops = drops;
  }

  /** Resolves when the messages are stored, or counted as dropped. A retry gives them the same ids. */
  async write(arrivals: readonly Arrival[]): Promise<void> {
    const { ingest, storeRetention, metrics } = this.#services;
    const ids = { producerId: this.#producerId, firstSequence: this.#nextSequence };
    this.#nextSequence += arrivals.length;
    const oldest = Math.max(now() - storeRetention.daysKept(this.#caller.tenant) * DAY + HOUR, 0);
    const bytes = arrivals.reduce((sum, arrival) => sum + arrival.bytes.length, 0);
    while (arrivals.length > 0) {
      try {
        const { rejectedCount } = await ingest.accept(this.#caller, async (reservation, submit) => {
          reservation.add(bytes, arrivals.length);
          const records = await runInSlices(recordsOf(arrivals, { zoneName: this.#zoneName, oldest }));
          return submitAll([{ ...ids, records }], submit);
        });
        return this.#drops.add("not_stored", rejectedCount);
      } catch (error) {
        const { retryAfterMs } = failureOf(error, metrics);
        if (retryAfterMs === undefined || this.#isStopping) return this.#drops.add("not_stored", arrivals.length);
        await sleep(retryAfterMs, undefined, { ref: false });
      }
    }
  }

  /** Stops retrying failed writes, for a shutdown. */
  stopRetrying(): void {
    this.#isStopping = true;
  }
}
