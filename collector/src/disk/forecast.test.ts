import { expect, test } from "vitest";
import { DAY, HOUR } from "../time/micros.js";
import { describeBytes, parseBytes } from "../values/bytes.js";
import { bytesPerDay, daysUntilFull } from "./forecast.js";

const NOW = 1000.5 * DAY;
const daysOf = (count) =>
  Array.from({ length: count }, (_, age) => ({ day: (1000 - age) * DAY, bytes: age === 0 ? 50 : 100 }));

test("takes the growth from the last week, or from a young store's whole life", () => {
  expect(bytesPerDay([...daysOf(8), { day: 900 * DAY, bytes: 1e9 }], 900 * DAY, NOW)).toBe(100);
  expect(bytesPerDay(daysOf(1), NOW - 6 * HOUR, NOW)).toBe(200);
});

test.each([
  ["nothing expires", 10, Infinity, 1050, 10],
  ["it fills before the first day expires", 10, 30, 1050, 10],
  ["days expire before it fills", 10, 15, 1050, null],
  ["each day replaces one of its size", 31, 30, 150, null],
  ["there is less room than a day takes", 31, 30, 90, 0],
])("tells when the disk is full where %s", (_name, stored, retentionDays, roomBytes, expected) => {
  expect(daysUntilFull({ days: daysOf(stored), bytesPerDay: 100, retentionDays, roomBytes }, NOW)).toBe(expected);
});

test("reads and writes sizes", () => {
  const sizes = ["50GB", "1.5 tb", "2GiB", "500M", "12", "GB", "5 XB", "-1MB"];
  expect(sizes.map(parseBytes)).toEqual([50e9, 1.5e12, 2 ** 31, 500e6, 12, undefined, undefined, undefined]);
  expect([0, 999, 999_999, 243.4e6].map(describeBytes)).toEqual(["0 bytes", "999 bytes", "1 MB", "243 MB"]);
});
