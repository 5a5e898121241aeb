import type { Capacity } from "./ingest/capacity.js";
import type { Ingest } from "./ingest/ingest.js";
import type { Metrics } from "./metrics.js";
import type { Reads } from "./query/reads.js";
import type { Store } from "./store/store.js";

/** What frames and routes are adapters onto. */
export interface Services {
  readonly store: Store;
  readonly ingest: Ingest;
  readonly reads: Reads;
  readonly capacity: Capacity;
  readonly metrics: Metrics;
}
