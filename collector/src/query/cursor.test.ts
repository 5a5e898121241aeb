import { expect, test } from "vitest";
import { cursor, formatCursor } from "./cursor.js";

const ID = "0191e4a2-7c3b-7def-8a11-0123456789ab";
const encode = (text) => Buffer.from(text).toString("base64url");

test("a cursor is safe in a URL, and keeps its range and position to the microsecond", () => {
  const position = { from: 0, to: 1_767_225_600_000_001, after: { timestamp: 1_767_225_599_999_999, id: ID } };
  expect(formatCursor(position)).toMatch(/^[\w-]+$/);
  expect(cursor.parse(formatCursor(position))).toEqual(position);
});

test.each([
  ["a number", 7],
  ["other text", "page 2"],
  ["a missing time", encode(`1 2 ${ID}`)],
  ["a negative time", encode(`-1 2 3 ${ID}`)],
  ["a time of too many digits", encode(`1 ${"9".repeat(17)} 3 ${ID}`)],
  ["an id that is not a UUID", encode("1 2 3 four")],
])("rejects %s", (_, value) => {
  expect(cursor.parse(value)).toBeUndefined();
});
