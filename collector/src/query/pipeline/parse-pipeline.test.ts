import { expect, test } from "vitest";
import { HOUR } from "../../time/micros.js";
import { Zone } from "../../time/zone.js";
import { parsePipeline } from "./parse-pipeline.js";

const at = (iso) => Date.parse(iso) * 1000;
const SELECTION = { tenant: "default", from: at("2025-01-01"), to: at("2025-01-02"), conditions: [] };
const parse = (query) => parsePipeline(query, SELECTION, "logs", Zone.utc);

test.each([
  ["a |👉b", "To search for a pipe, quote it"],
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
])("reports the position of the error in %.50s", (marked, problem) => {
  const error = { position: marked.indexOf("👉"), message: expect.stringContaining(problem) };
  expect(() => parse(marked.replace("👉", ""))).toThrow(expect.objectContaining(error));
});

test("keeps an error short when it quotes a very long name", () => {
  expect(() => parse(`| stats ${"f".repeat(5000)}(a)`)).toThrow(/^There is no function f{400,500}… At character 9/);
});

test("takes a quoted pipe as text, and pushes a where on entries' fields down to the selection", () => {
  const { plan } = parse('"a|b" | eval s = ms / 1000 | where status >= 500 s>1 timestamp<2025-01-01T06:00Z');
  expect(plan.selection.conditions.map(({ kind, text }) => `${kind} ${text}`)).toEqual(["contains a|b", "compare 500"]);
  expect(plan.selection.to).toBe(SELECTION.from + 6 * HOUR);
});
