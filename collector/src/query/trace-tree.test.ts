import { expect, test } from "vitest";
import { inTreeOrder } from "./trace-tree.js";

// The start times differ by single nanoseconds, which a double could not tell apart.
const span = (span_id, parent_span_id, start) => ({
  span_id,
  parent_span_id,
  start_time_unix_nano: String(1_700_000_000_000_000_000n + BigInt(start)),
});
const orderOf = (...spans) => inTreeOrder(spans).map(({ span_id, depth }) => `${span_id}:${depth}`);

test("puts each parent before its children, and siblings in order of their start", () => {
  const spans = [span("second", "root", 3), span("leaf", "first", 4), span("first", "root", 2), span("root", null, 1)];
  expect(orderOf(...spans)).toEqual(["root:0", "first:1", "leaf:2", "second:1"]);
});

test("keeps a child below its parent when clock skew makes it start first", () => {
  expect(orderOf(span("child", "root", 1), span("root", null, 2))).toEqual(["root:0", "child:1"]);
});

test("treats a span whose parent is missing as a root", () => {
  expect(orderOf(span("orphan", "lost", 2), span("root", null, 1))).toEqual(["root:0", "orphan:0"]);
});

test("lists each span of a cycle once, after the real roots", () => {
  const spans = [span("a", "b", 1), span("b", "a", 2), span("self", "self", 3), span("root", null, 4)];
  expect(orderOf(...spans)).toEqual(["root:0", "a:0", "b:1", "self:0"]);
});

test("handles a chain that is deeper than the call stack", () => {
  const chain = Array.from({ length: 20_000 }, (_, n) => span(`${n}`, `${n - 1}`, n));
  expect(inTreeOrder(chain).at(-1)).toMatchObject({ span_id: "19999", depth: 19_999 });
});
