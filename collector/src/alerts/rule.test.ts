import { expect, test } from "vitest";
import { readRule } from "./rule.js";

test("fills in a rule's defaults", () => {
  expect(readRule({ name: "a", q: "level:error" })).toEqual({
    name: "a",
    type: "query",
    q: "level:error",
    window: "5m",
    every: "1m",
    for: "0s",
    repeat: "4h",
    receivers: [],
  });
});

test.each([
  ["evaluates a short window once per window", { q: "a", window: "10s" }, { every: "10s" }],
  ["infers the type from a metric", { metric: "depth", above: "1.5" }, { type: "metric", above: 1.5 }],
  ["reads zero and off as the same", { q: "a", for: "off", repeat: "0" }, { for: "0s", repeat: "off" }],
])("%s", (_, given, expected) => {
  expect(readRule({ name: "a", ...given })).toMatchObject(expected);
});

test.each([
  [{}, "Missing q"],
  [{ q: "a", every: "500ms" }, "at least 1s"],
  [{ q: "a", repeat: "500ms" }, "at least 1s"],
  [{ q: "a", window: "31d" }, "at most 30d"],
  [{ q: "a", window: "1m", every: "2m" }, "longer than the window"],
  [{ q: "level>=loud" }, "A level is one of"],
  [{ q: "| stats count() every 1m" }, "cannot use every"],
  [{ metric: "depth" }, "needs above or below"],
  [{ metric: "depth", above: 1, figure: "p42" }, "figure"],
  [{ type: "drops", above: 1 }, "above"],
  [{ type: "errors", q: "timestamp>2025-01-01" }, "cannot test the timestamp"],
])("rejects %j", (given, problem) => {
  expect(() => readRule({ name: "a", ...given })).toThrow(
    expect.objectContaining({ code: "invalid", message: expect.stringContaining(problem) }),
  );
});
