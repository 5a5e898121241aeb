import { expect, test, vi } from "vitest";
import { Printer, printObjects } from "./printer.js";

const written = vi.hoisted(() => []);
vi.mock("./terminal.js", () => ({ print: async (text) => void written.push(text), paint: (_style, text) => text }));

const HOSTILE = '=cmd|"x",\u001b[2J\u009b\nforged';

async function outputOf(format, columns, ...batches) {
  const printer = new Printer(format, columns);
  for (const rows of batches) await printer.print(rows);
  await printer.end();
  return written.splice(0).join("");
}

test("a table aligns numbers right and text left, with the widths of its first rows", async () => {
  const first = [
    ["api", 5],
    ["billing", 120],
  ];
  expect(await outputOf("table", ["name", "n"], first, [["long service", null]])).toBe(
    "name       n\napi        5\nbilling  120\nlong service\n",
  );
});

test("a table escapes control characters, and keeps each row on one line", async () => {
  expect(await outputOf("table", ["m"], [[HOSTILE]])).toBe(`m\n${String.raw`=cmd|"x",\u001b[2J\u009b\nforged`}\n`);
});

test.each([
  ["csv", ","],
  ["tsv", "\t"],
])("%s quotes cells, defuses formulas and escapes control characters", async (format, separator) => {
  const cells = [`"'=cmd|""x"",\\u001b[2J\\u009b\nforged"`, "-1", "", '"{""a"":1}"'];
  expect(await outputOf(format, ["a", "b", "c", "d"], [[HOSTILE, -1, null, { a: 1 }]])).toBe(
    `${["a", "b", "c", "d"].join(separator)}\n${cells.join(separator)}\n`,
  );
});

test("json is one array across batches, and has no raw control character", async () => {
  const json = await outputOf("json", ["m"], [[HOSTILE]], [[undefined]]);
  expect(JSON.parse(json)).toEqual([{ m: HOSTILE }, { m: null }]);
  expect(json).not.toMatch(/[^\n -~]/);
});

test("jsonl keeps every digit of a large integer", async () => {
  expect(await outputOf("jsonl", ["n"], [[9007199254740993n]])).toBe('{"n":9007199254740993}\n');
});

test.each([
  ["table", ""],
  ["jsonl", ""],
  ["json", "[\n]\n"],
  ["csv", "a,b\n"],
])("%s output with no rows is still valid", async (format, expected) => {
  expect(await outputOf(format, ["a", "b"])).toBe(expected);
});

test("a list of objects has its brief columns in a table, and every member in CSV", async () => {
  const objects = [
    { id: "a", at: new Date(0) },
    { id: "b", note: "x" },
  ];
  await printObjects("table", ["id"], objects);
  await printObjects("csv", ["id"], objects);
  expect(written.splice(0).join("")).toBe("id\na\nb\nid,at,note\na,1970-01-01T00:00:00.000Z,\nb,,x\n");
});
