import type { SpanEntry, Trace } from "@logferry/telemetry";

/**
 * Sorts spans depth first, with siblings by start time, and adds each span's depth. A span whose parent is missing
 * counts as a root.
 */
export function inTreeOrder(spans: readonly SpanEntry[]): Trace["spans"] {
  const startOf = (span: SpanEntry) => BigInt(span.start_time_unix_nano ?? 0);
  const byStart = spans.toSorted((a, b) => Number(startOf(a) - startOf(b)));
  const children = new Map<string | null, SpanEntry[]>(byStart.map(({ span_id }) => [span_id, []]));
  for (const span of byStart) children.get(span.parent_span_id)?.push(span);
  const roots = byStart.filter(({ parent_span_id }) => !children.has(parent_span_id));
  const depths = new Map<SpanEntry, number>();
  // The roots come off the stack first. Any span that they do not reach is in, or below, a cycle of parent ids.
  const stack = [...roots, ...byStart].reverse().map((span) => ({ span, depth: 0 }));
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { span, depth } = next;
    if (depths.has(span)) continue;
    depths.set(span, depth);
    for (const child of children.get(span.span_id)?.toReversed() ?? []) stack.push({ span: child, depth: depth + 1 });
  }
  return Array.from(depths, ([span, depth]) => ({ ...span, depth }));
}
