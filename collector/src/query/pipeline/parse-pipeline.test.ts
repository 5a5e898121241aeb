import { expect, test } from "vitest";
import { DAY, HOUR, toIso } from "../../time/micros.js";
import { Zone } from "../../time/zone.js";
import { bucketEdges } from "./buckets.js";
import { parsePipeline } from "./parse-pipeline.js";

const at = (iso) => Date.parse(iso) * 1000;
const SELECTION = { tenant: "default", from: at("2025-01-01"), to: at("2025-01-02"), conditions: [] };
const parse = (query) => parsePipeline(query, SELECTION, "logs", Zone.utc);

test.each([
  ["a |👉b", "To search for a bar, quote it"],
  ["| stats 👉", "A function is missing"],
  ["| stats 👉p101(ms)", "There is no function p101"],
  ["| stats 👉ms", "A function is missing"],
  ["| stats sum(👉)", "the name of a field is missing"],
  ["| stats sum(👉count())", "There is no function count here"],
  ["| stats count() 👉sum(ms)", "This does not belong here"],
  ["| stats count(), 👉count()", "Two columns are named count"],
  ["| stats count() every 👉soon", "A bucket's length"],
  ["| stats count() every 👉1s", "more buckets than the limit of 50000"],
  ["| stats count() by a | stats count() 👉every 1h", "Only the first stats"],
  ["| stats count() | where 👉route:x", "The stage before leaves count."],
  ["| stats count() | where count=👉many", "count is a number"],
  ["| fields a | sort 👉b", "There is no column b"],
  ["| limit 👉0", "from 1 to the limit of 50000"],
  ['| extract 👉"no placeholder"', "A pattern in quotes is missing"],
  ['| extract 👉"<a><b>"', "need some text between"],
  [`${"| limit 1 ".repeat(20)}|👉 limit 1`, "more stages than the limit of 20"],
])("points at the mistake in %.50s", (marked, problem) => {
  const mistake = { position: marked.indexOf("👉"), message: expect.stringContaining(problem) };
  expect(() => parse(marked.replace("👉", ""))).toThrow(expect.objectContaining(mistake));
});

test("takes a quoted bar as text, and selects by a where that tests only entries", () => {
  const { plan } = parse('"a|b" | eval s = ms / 1000 | where status >= 500 s>1 timestamp<2025-01-01T06:00Z');
  expect(plan.selection.conditions.map(({ kind, text }) => `${kind} ${text}`)).toEqual(["contains a|b", "compare 500"]);
  expect(plan.selection.to).toBe(SELECTION.from + 6 * HOUR);
});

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
