import type { DiskMeter } from "./disk-usage.js";
import type { StoreMaintenance } from "./maintenance.js";
import type { LogReader } from "./reader.js";
import type { Removal } from "./removal.js";
import type { StoreRetention } from "./retention.js";
import type { SignalStore } from "./signals.js";
import type { LogWriter } from "./writer.js";

/**
 * Holds telemetry: log entries, spans and metric points. Each role is an interface of its own, and code takes only the
 * roles that it uses. When the database fails, a role's method rejects with a `CollectorError` that says to retry.
 */
export interface Store {
  /** Identifies this store, whatever address it is reached at. */
  readonly id: string;
  /** The engine and how it keeps the data, for the start-up message. */
  readonly description: string;
  /** The engine's name, for programs. */
  readonly engine: string;
  readonly writer: LogWriter;
  readonly reader: LogReader;
  readonly signals: SignalStore;
  readonly removal: Removal;
  readonly disk: DiskMeter;
  readonly retention: StoreRetention;
  readonly maintenance: StoreMaintenance;
}
