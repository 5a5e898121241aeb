import type { TraceSummary } from "@logferry/telemetry";
import { toIso } from "../time/micros.js";

// Enough for most traces, so that a list seldom needs a second query, and never reads all the spans of its range.
const SPANS_PER_TRACE = 200;
const WIDENING = 8;

/** A trace, and how many of the spans that were looked at are its own. */
export interface SeenTrace {
  readonly trace_id: string;
  readonly spans: number;
}

/** A trace's summary as a store reads it, with the time in microseconds. */
export type FoundTrace = Omit<TraceSummary, "timestamp"> & { readonly time: string };

/**
 * The ids of the `limit` newest traces. `amongNewest` returns up to `limit` traces from a given number of the newest
 * spans. If a few large traces take up all those spans, it is called again with a larger number.
 */
export async function newestTraceIds(
  limit: number,
  amongNewest: (spans: number) => Promise<SeenTrace[]>,
): Promise<string[]> {
  for (let spans = limit * SPANS_PER_TRACE; ; spans *= WIDENING) {
    const traces = await amongNewest(spans);
    const seen = traces.reduce((sum, trace) => sum + trace.spans, 0);
    if (traces.length === limit || seen < spans) return traces.map(({ trace_id }) => trace_id);
  }
}

/** The traces that a store found, as the API returns them, in the order of their ids. */
export function summariesOf(traceIds: readonly string[], found: readonly FoundTrace[]): TraceSummary[] {
  return found
    .toSorted((a, b) => traceIds.indexOf(a.trace_id) - traceIds.indexOf(b.trace_id))
    .map(({ trace_id, time, services, ...rest }) => ({
      trace_id,
      timestamp: toIso(Number(time)),
      ...rest,
      services: services.toSorted(),
    }));
}
