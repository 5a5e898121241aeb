import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE, toIso } from "../../time/micros.js";
import { Zone } from "../../time/zone.js";
import { bucketEdges } from "./buckets.js";

const at = (iso) => Date.parse(iso) * 1000;

function lengthsOf(zone, from, to, step) {
  const edges = bucketEdges({ from: at(from), to: at(to) }, step, Zone.named(zone));
  return edges.slice(1).map((edge, index) => (edge - edges[index]) / HOUR);
}

test.each([
  [
    "Havana's midnight that comes twice",
    "America/Havana",
    "2026-11-01T12:00Z",
    DAY,
    ["2026-11-01T04:00", "2026-11-02T05:00"],
  ],
  [
    "Havana's midnight that never comes",
    "America/Havana",
    "2026-03-08T12:00Z",
    DAY,
    ["2026-03-08T05:00", "2026-03-09T04:00"],
  ],
  ["Berlin's second two o'clock", "Europe/Berlin", "2025-10-26T01:30Z", HOUR, ["2025-10-26T01:00", "2025-10-26T02:00"]],
  ["an hour in Kathmandu", "Asia/Kathmandu", "2026-01-01T00:00Z", HOUR, ["2025-12-31T23:15", "2026-01-01T00:15"]],
  ["a week", "UTC", "2026-01-01T00:00Z", 7 * DAY, ["2025-12-29T00:00", "2026-01-05T00:00"]],
  ["the first day of all", "America/Lima", "1970-01-01T00:00Z", DAY, ["1969-12-31T05:00", "1970-01-01T05:00"]],
])("finds the bucket of %s", (_, zone, time, step, expected) => {
  const edges = bucketEdges({ from: at(time), to: at(time) + 1 }, step, Zone.named(zone));
  expect(edges.map((edge) => toIso(edge).slice(0, 16))).toEqual(expected);
});

test("covers a range with whole buckets, and adds none at an exclusive end", () => {
  const edges = bucketEdges({ from: at("2026-01-01T00:03Z"), to: at("2026-01-01T00:15Z") }, 5 * MINUTE, Zone.utc);
  expect(edges.map((edge) => toIso(edge).slice(11, 16))).toEqual(["00:00", "00:05", "00:10", "00:15"]);
});

test("has a day of 23 hours when the clocks go forward, and of 25 when they go back", () => {
  expect(lengthsOf("Europe/Berlin", "2025-03-29T12:00Z", "2025-03-31T12:00Z", DAY)).toEqual([24, 23, 24]);
  expect(lengthsOf("Europe/Berlin", "2025-10-25T12:00Z", "2025-10-27T12:00Z", DAY)).toEqual([24, 25, 24]);
});

test("keeps hourly buckets one hour long when the clocks go back", () => {
  expect(lengthsOf("Europe/Berlin", "2025-10-25T23:00Z", "2025-10-26T03:00Z", HOUR)).toEqual([1, 1, 1, 1]);
});
