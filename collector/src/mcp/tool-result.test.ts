import { expect, test } from "vitest";
import { LIMITS } from "../limits/limits.js";
import { formatResult } from "./tool-result.js";

test("puts lists under untrusted_data, beside the metadata and the cursor, and omits nulls", () => {
  const text = formatResult({ lists: { entries: [{ message: "m", tag: null }] }, metadata: { total: 1 }, cursor: "c" });
  expect(JSON.parse(text)).toEqual({ total: 1, next_cursor: "c", untrusted_data: { entries: [{ message: "m" }] } });
});

test("escapes invisible characters without changing the data", () => {
  const message = "a\u202e\u200b\u{e0041}\u007f";
  const text = formatResult({ lists: { entries: [message] } });
  expect(text).toMatch(/^[ -~]+$/);
  expect(JSON.parse(text).untrusted_data.entries).toEqual([message]);
});

test("shares the limit among long lists, says how many items were left out, and drops the cursor", () => {
  const items = Array(100).fill("x".repeat(400));
  const text = formatResult({ lists: { spans: items, logs: items }, cursor: "c" });
  const { untrusted_data: data, ...rest } = JSON.parse(text);
  expect(text.length).toBeLessThanOrEqual(LIMITS.mcpResultCharacters);
  expect([data.spans.length, data.logs.length]).toEqual([27, 27]);
  expect(rest).toEqual({ truncated: true, note: expect.stringMatching(/^146 more did not fit/) });
});
