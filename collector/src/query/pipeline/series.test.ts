import { expect, test } from "vitest";
import { displayFor, timeCharts } from "./series.js";

const at = (minute) => new Date(minute * 60_000).toISOString();
const RESULT = { columns: ["time", "route", "count"], by: ["route"], from: at(10), to: at(14), step_seconds: 60 };

test("a chart has every bucket of the range, with null where a group has no row", () => {
  const rows = [
    { time: at(11), route: "/a", count: 2 },
    { time: at(13), route: null, count: 5 },
  ];
  expect(timeCharts({ ...RESULT, rows })).toEqual([
    {
      column: "count",
      times: [10, 11, 12, 13].map((minute) => minute * 60_000),
      series: [
        { label: "(none)", values: [null, null, null, 5] },
        { label: "/a", values: [null, 2, null, null] },
      ],
      omitted: 0,
    },
  ]);
});

test("a chart shows the eight largest groups, and counts the others", () => {
  const rows = Array.from({ length: 11 }, (_, n) => ({ time: at(10), route: n, count: n }));
  const [{ series, omitted }] = timeCharts({ ...RESULT, rows });
  expect([series.map(({ label }) => label).join(), omitted]).toEqual(["3,4,5,6,7,8,9,10", 3]);
});

test.each([
  ["counts over time", "bar", {}],
  ["other values over time", "line", { columns: ["time", "p95"] }],
  ["groups without time buckets", "table", { step_seconds: null }],
  ["entries", "table", { by: null }],
])("displays %s as a %s", (_, display, changes) => {
  expect(displayFor({ ...RESULT, rows: [{ time: at(10), route: "/a", count: 1, p95: 2 }], ...changes })).toBe(display);
});
