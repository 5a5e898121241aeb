import type { Trace, TraceSummary } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import { LIMITS } from "../limits/limits.js";
import { count, duration, flag, optional, required, text, type ValuesOf } from "../parameters/parameters.js";
import type { Store } from "../store/store.js";
import { DAY, HOUR, now } from "../time/micros.js";
import { FILTER, rangeOf, traceId } from "./filter.js";
import type { ReadQueue } from "./read-queue.js";
import { inTreeOrder } from "./trace-tree.js";

type StoreRoles = Pick<Store, "reader" | "signals">;

/** The parameter that names a trace. */
export const TRACE_ID = { id: required(traceId, "The trace's id.") };

/** The parameters of a list of traces. A trace matches if one of its spans matches them all. */
export const TRACES_QUERY = {
  from: FILTER.from,
  to: FILTER.to,
  source_name: FILTER.source_name,
  name: optional(text, "The span's name."),
  error: optional(flag, "Whether the span failed."),
  min_duration: optional(duration, "The span's minimum duration, such as 250ms."),
  max_duration: optional(duration, "The span's maximum duration."),
  limit: optional(count(1, 200), "The maximum number of traces. Default: 50."),
};

/** The operations that read traces. */
export class Traces {
  readonly #store: StoreRoles;
  readonly #queue: ReadQueue;

  constructor(store: StoreRoles, queue: ReadQueue) {
    this.#store = store;
    this.#queue = queue;
  }

  /** Finds a trace at any time within the retention period. An unknown trace has two empty lists. */
  async get(caller: Caller, id: string): Promise<Trace> {
    const range = { tenant: this.#queue.admitRead(caller), from: 0, to: now() + 2 * DAY, limit: LIMITS.pageEntries };
    return this.#queue.run(false, async () => {
      const { spans, hasMore } = await this.#store.signals.findSpans({ ...range, traceIds: [id] });
      const logs = await this.#store.reader.findLogs({
        ...range,
        order: "asc",
        conditions: [{ kind: "oneOf", column: "trace_id", values: [id] }],
      });
      return {
        spans: inTreeOrder(spans),
        logs: logs.entries,
        truncated: hasMore || logs.next !== undefined,
      };
    });
  }

  async list(caller: Caller, input: ValuesOf<typeof TRACES_QUERY>): Promise<{ traces: TraceSummary[] }> {
    const tenant = this.#queue.admitRead(caller);
    const { source_name, name, error, min_duration, max_duration, limit = 50, ...times } = input;
    const { from, to } = rangeOf(times);
    const durations = {
      minDurationMs: min_duration && min_duration / 1000,
      maxDurationMs: max_duration && max_duration / 1000,
    };
    return this.#queue.run(true, async () => {
      const { signals } = this.#store;
      const traceIds = await signals.findTraceIds({
        tenant,
        from,
        to,
        sourceName: source_name,
        name,
        failed: error,
        ...durations,
        limit,
      });
      // A trace may begin before the range, or end after it.
      const around = { tenant, from: Math.max(from - HOUR, 0), to: to + HOUR };
      return { traces: traceIds.length > 0 ? await signals.summariseTraces(around, traceIds) : [] };
    });
  }
}
