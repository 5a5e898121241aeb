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

/** Stores syslog messages in one tenant. Syslog's senders never resend, so this does that for them. */
export class SyslogWriter {
  readonly #services: Services;
  readonly #caller: Caller;
  readonly #zoneName: string;
  readonly #drops: Drops;
  // One sequence for all messages, which keeps those of one millisecond in the order of their arrival.
  readonly #producerId = randomUUID();
  #nextSequence = 0;
  #isGivingUp = false;

  constructor(services: Services, tenant: string, zoneName: string, drops: Drops) {
    this.#services = services;
    this.#caller = { ...OPERATOR, tenant, name: "syslog", scopes: ["write"] };
    this.#zoneName = zoneName;
    this.#drops = drops;
  }

  /** Resolves when some messages are stored, or counted as dropped. Every attempt gives them the same ids. */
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
        if (retryAfterMs === undefined || this.#isGivingUp) return this.#drops.add("not_stored", arrivals.length);
        await sleep(retryAfterMs, undefined, { ref: false });
      }
    }
  }

  /** From now on, messages get one attempt. */
  giveUp(): void {
    this.#isGivingUp = true;
  }
}
