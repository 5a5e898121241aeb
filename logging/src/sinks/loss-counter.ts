import { diagnose } from "../lifecycle/diagnostics.js";
import { atExit } from "../process/exit.js";
import { messageOf } from "../record/exception.js";

/** Counts the records that a sink could not write. Reports when the losses start, and their number when they end. */
export class LossCounter {
  /** Every record lost so far. */
  total = 0;
  readonly #destination: string;
  #unreported = 0;
  #cancelReportAtExit: (() => void) | undefined;

  constructor(destination: string) {
    this.#destination = destination;
  }

  add(records: number, cause: unknown): void {
    const starting = this.#unreported === 0;
    this.total += records;
    this.#unreported += records;
    if (!starting) return;
    this.#cancelReportAtExit = atExit(() => this.report());
    diagnose(
      `Cannot write to ${this.#destination}: ${messageOf(cause)}. Its records are lost until writing works again.`,
    );
  }

  /** Reports the losses since the last report, if there were any. */
  report(): void {
    if (this.#unreported === 0) return;
    const lost = this.#unreported;
    this.#unreported = 0;
    this.#cancelReportAtExit?.();
    diagnose(`${lost} ${lost === 1 ? "record was" : "records were"} not written to ${this.#destination}.`);
  }
}
