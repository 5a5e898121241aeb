import { monotonicNow } from "@logferry/logging/internal";
import type { Endpoint } from "../client/endpoint.js";
import { MAX_BATCH_RECORDS } from "../protocol/limits.js";
import type { SubmitResult } from "../protocol/submit.js";
import { type Batch, payloadOf, type Spool } from "../spool/spool.js";
import { BlockingSender } from "./blocking-sender.js";

const TIME_LIMIT_MS = 2000;
// With a longer backlog ahead of it, an error might not be sent within the time limit.
const LONG_BACKLOG = 1000;

/** An error or fatal record of this run. */
export interface UrgentRecord {
  readonly sequence: number;
  readonly line: string;
}

/**
 * Delivers a spool's records while the process exits, since a container that has crashed may never see its spool
 * again. It stops for good at the first failure, or after two seconds in all. What is left stays in the spool.
 */
export class LastDelivery {
  readonly #spool: Spool;
  readonly #endpoint: Endpoint;
  readonly #unsettled: Batch[];
  readonly #deadline = monotonicNow() + TIME_LIMIT_MS;
  #sender: BlockingSender | undefined;
  #failed = false;

  /** `unsettled` are the batches that were in flight when the event loop stopped. */
  constructor(spool: Spool, endpoint: Endpoint, unsettled: Batch[]) {
    this.#spool = spool;
    this.#endpoint = endpoint;
    this.#unsettled = unsettled;
  }

  /** Sends all that waits. It can be called again for what a later `exit` listener logs. */
  run(urgent: UrgentRecord | undefined): void {
    try {
      if (urgent && this.#spool.waiting > LONG_BACKLOG) this.#sendAhead(urgent);
      for (let batch = this.#next(); batch; batch = this.#next()) {
        const result = this.#send(batch);
        if (result) batch.settle(result.rejected);
      }
    } catch {
      // Nothing may change how the process ends.
      this.#failed = true;
    }
  }

  /** The record keeps its id, so it is not duplicated when it is sent again in order. */
  #sendAhead({ sequence, line }: UrgentRecord): void {
    this.#send({ header: { ...this.#spool.origin, first_sequence: sequence }, lines: [Buffer.from(line)] });
  }

  #next(): Batch | undefined {
    if (this.#failed) return undefined;
    return this.#unsettled.shift() ?? this.#spool.take(MAX_BATCH_RECORDS, this.#spool.nextSequence);
  }

  #send(batch: Pick<Batch, "header" | "lines">): SubmitResult | undefined {
    if (this.#failed) return undefined;
    this.#sender ??= new BlockingSender(this.#endpoint);
    const result = this.#sender.send(payloadOf(batch), this.#deadline - monotonicNow());
    this.#failed = result === undefined;
    return result;
  }
}
