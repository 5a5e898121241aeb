import { CollectorError } from "@logferry/telemetry";
import { type SubmittedRecord, sizeOf } from "../ingest/submission.js";
import { LIMITS } from "../limits/limits.js";
import type { Reservation } from "../load/capacity.js";

/** Enforces one request's limits on the number of its records, and on their size after decoding. */
export class RequestBudget {
  readonly #reservation: Reservation;
  #records = 0;
  #size = 0;

  constructor(reservation: Reservation) {
    this.#reservation = reservation;
  }

  /** Counts a record that has been found, and not yet read. Throws a `CollectorError`. */
  count(): void {
    if (++this.#records <= LIMITS.bodyRecords) return;
    throw new CollectorError(
      "too_large",
      `The body has more records than the limit of ${LIMITS.bodyRecords}. Send it in parts.`,
    );
  }

  /**
   * Reserves memory for a decoded record, beyond its `sentBytes`, which are already reserved. `copiedSize` is the size
   * of the shared data copied into it, which took time even if the record was rejected. Throws a `CollectorError`.
   */
  charge(record: SubmittedRecord, sentBytes: number, copiedSize = 0): void {
    const size = sizeOf(record);
    this.#size += Math.max(size, copiedSize);
    if (this.#size > LIMITS.expandedBytes) {
      throw new CollectorError(
        "too_large",
        `The records, each with a copy of what they share, are longer than the limit of ${LIMITS.expandedBytes} bytes. Send them in parts.`,
      );
    }
    this.#reservation.add(Math.max(size - sentBytes, 0), 1);
  }
}
