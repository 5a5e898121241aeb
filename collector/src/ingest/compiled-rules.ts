import type { Row } from "../store/row.js";
import type { SignalRow } from "../store/signals.js";

/** What a tenant's ingest rules make of its records. */
export interface CompiledRules {
  /** The row to store in its place, or undefined if it is dropped. */
  entry(row: Row): Row | undefined;
  signal(row: SignalRow): SignalRow;
}
