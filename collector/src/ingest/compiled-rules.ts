import type { Row } from "../store/row.js";
import type { SignalRow } from "../store/signals.js";

/** A tenant's ingest rules, ready to apply to rows. */
export interface CompiledRules {
  /** Returns the masked row, or undefined if it is dropped. */
  entry(row: Row): Row | undefined;
  /** Returns the masked span or metric point. These are never dropped. */
  signal(row: SignalRow): SignalRow;
}
