import type { SpanEntry, Trace, TraceSummary } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import { LIMITS } from "../limits/limits.js";
import { count, duration, flag, optional, required, text, type ValuesOf } from "../parameters/parameters.js";
import type { Store } from "../store/store.js";
import { DAY, HOUR, now } from "../time/micros.js";
import { FILTER, rangeOf, traceId } from "./filter.js";
import type { ReadQueue } from "./read-queue.js";

type StoreRoles = Pick<Store, "reader" | "signals">;

/** The parameter that names a trace. */
export const TRACE_ID = { id: required(traceId, "The trace's id.") };

/** The parameters of a list of traces. One of a trace's spans must meet them all. */
export const TRACES_QUERY = {
  from: FILTER.from,
  to: FILTER.to,
  source_name: FILTER.source_name,
  name: optional(text, "The span's name."),
  error: optional(flag, "Whether the span failed."),
  min_duration: optional(duration, "The least that the span took, such as 250ms."),
  max_duration: optional(duration, "The most that it took."),
  limit: optional(count(1, 200), "The most traces. Default: 50."),
};

/** The operations that read traces. */
export class Traces {
  readonly #store: StoreRoles;
  readonly #queue: ReadQueue;

  constructor(store: StoreRoles, queue: ReadQueue) {
    this.#store = store;
    this.#queue = queue;
  }

  /** Looks through all that is kept. A trace of which nothing is stored has two empty lists. */
  async get(caller: Caller, id: string): Promise<Trace> {
    const range = { tenant: this.#queue.tenantFor(caller), from: 0, to: now() + 2 * DAY, limit: LIMITS.pageEntries };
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
    const tenant = this.#queue.tenantFor(caller);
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

/** Each parent before its children, and those by their start. A span whose parent is missing counts as a root. */
function inTreeOrder(spans: readonly SpanEntry[]): Trace["spans"] {
  const startOf = (span: SpanEntry) => BigInt(span.start_time_unix_nano ?? 0);
  const byStart = spans.toSorted((a, b) => Number(startOf(a) - startOf(b)));
  const children = new Map<string | null, SpanEntry[]>(byStart.map(({ span_id }) => [span_id, []]));
  for (const span of byStart) children.get(span.parent_span_id)?.push(span);
  const roots = byStart.filter(({ parent_span_id }) => !children.has(parent_span_id));
  const depths = new Map<SpanEntry, number>();
  // The roots come off the stack first. What is left after them is parent to itself, by way of a circle.
  const stack = [...roots, ...byStart].reverse().map((span) => ({ span, depth: 0 }));
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { span, depth } = next;
    if (depths.has(span)) continue;
    depths.set(span, depth);
    for (const child of children.get(span.span_id)?.toReversed() ?? []) stack.push({ span: child, depth: depth + 1 });
  }
  return Array.from(depths, ([span, depth]) => ({ ...span, depth }));
}
