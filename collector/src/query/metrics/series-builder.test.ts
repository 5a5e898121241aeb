import { describe, expect, test } from "vitest";
import { runInSlices } from "../../load/time-slices.js";
import { SECOND, toIso } from "../../time/micros.js";
import { SeriesBuilder } from "./series-builder.js";

const COUNTER = { type: "sum", temporality: "cumulative", is_monotonic: true };
const HISTOGRAM = { type: "histogram", temporality: "delta", explicit_bounds: [10, 20] };
const startedAt = (second) => ({ start_time_unix_nano: `${second}000000000` });

/** Builds series in buckets of 10 seconds from second 100. A point is its second and its members. */
async function seriesOf(shared, points, groupBy = []) {
  const builder = new SeriesBuilder({ readFrom: 50 * SECOND, from: 100 * SECOND, step: 10 * SECOND, groupBy });
  const defaults = { series_id: "a", source_name: "api", attributes: {}, resource: {}, ...startedAt(1), ...shared };
  await runInSlices(
    builder.add(points.map(([second, own]) => ({ ...defaults, timestamp: toIso(second * SECOND), ...own }))),
  );
  return (await runInSlices(builder.result("metric"))).series;
}

const bucketsOf = async (shared, ...points) => (await seriesOf(shared, points))[0].points;
const increasesOf = async (...args) => (await bucketsOf(...args)).map(({ increase }) => increase);

describe("a counter", () => {
  test("increases from its previous point, even one before the range", async () => {
    expect(await bucketsOf(COUNTER, [95, { value: 40 }], [105, { value: 60 }], [125, { value: 65 }])).toEqual([
      { time: toIso(100 * SECOND), increase: 20, rate: 2 },
      { time: toIso(120 * SECOND), increase: 5, rate: 0.5 },
    ]);
  });

  test("counts its first point only if the series has just started", async () => {
    expect(await increasesOf(COUNTER, [105, { value: 900 }])).toEqual([0]);
    expect(await increasesOf(COUNTER, [105, { value: 900, ...startedAt(90) }])).toEqual([900]);
  });

  test.each([
    ["its value drops", { value: 3 }],
    ["its start time changes", { value: 70, ...startedAt(101) }],
  ])("is reset when %s", async (_, point) => {
    expect(await increasesOf(COUNTER, [95, { value: 40 }], [105, point])).toEqual([point.value]);
  });

  test("keeps the totals of two processes apart", async () => {
    const other = (value) => ({ series_id: "b", value });
    const points = [
      [95, { value: 40 }],
      [96, other(7)],
      [105, { value: 41 }],
      [106, other(9)],
    ];
    expect(await increasesOf(COUNTER, ...points)).toEqual([3]);
  });

  test("adds up delta points", async () => {
    const points = [
      [95, { value: 40 }],
      [101, { value: 4 }],
      [105, { value: 6 }],
    ];
    expect(await increasesOf({ ...COUNTER, temporality: "delta" }, ...points)).toEqual([10]);
  });
});

test("an up-down counter is the sum of each series' last value", async () => {
  const points = [
    [101, { value: 9 }],
    [102, { series_id: "b", value: 5 }],
    [103, { value: 2 }],
  ];
  expect(await bucketsOf({ ...COUNTER, is_monotonic: false }, ...points)).toMatchObject([{ value: 7 }]);
});

test("a gauge is the mean of its finite, recorded values", async () => {
  const points = [
    [101, { value: 10 }],
    [102, { value: "NaN" }],
    [103, { value: 0, flags: 1 }],
    [104, { value: 20 }],
  ];
  expect(await bucketsOf({ type: "gauge" }, ...points)).toMatchObject([{ value: 15, min: 10, max: 20 }]);
});

describe("a histogram", () => {
  test("interpolates percentiles within its buckets", async () => {
    expect(await bucketsOf(HISTOGRAM, [101, { count: 100, sum: 900, bucket_counts: [50, 50, 0] }])).toMatchObject([
      { count: 100, sum: 900, rate: 10, p50: 10, p90: 18, p95: 19 },
    ]);
  });

  test("ends its last bucket at the maximum, or else at the highest bound", async () => {
    const point = { count: 10, bucket_counts: [0, 0, 10] };
    expect(await bucketsOf(HISTOGRAM, [101, { ...point, max: 40 }], [111, point])).toMatchObject([
      { p50: 30 },
      { p50: 20 },
    ]);
  });

  test("counts only what a cumulative point adds to the previous one", async () => {
    const points = [
      [95, { count: 1000, sum: 5000, bucket_counts: [1000, 0, 0] }],
      [105, { count: 1010, sum: 5150, bucket_counts: [1000, 10, 0] }],
    ];
    expect(await bucketsOf({ ...HISTOGRAM, temporality: "cumulative" }, ...points)).toMatchObject([
      { count: 10, sum: 150, p50: 15 },
    ]);
  });

  test("subtracts exponential buckets across a change of scale", async () => {
    // At scale 0 the buckets are (1, 2] and (2, 4]. At scale 1 the first of those is two buckets.
    const points = [
      [95, { count: 8, scale: 1, positive: { offset: 0, bucket_counts: [4, 4] } }],
      [105, { count: 10, scale: 0, positive: { offset: 0, bucket_counts: [8, 2] } }],
    ];
    expect(await bucketsOf({ type: "exponential_histogram", temporality: "cumulative" }, ...points)).toMatchObject([
      { count: 2, p50: 3 },
    ]);
  });
});

test("groups by the service, an attribute or the resource, with null for a missing key", async () => {
  const points = [
    [101, { value: 1, attributes: { zone: "a" } }],
    [102, { value: 2, resource: { zone: "b" } }],
    [103, { value: 3 }],
  ];
  expect(await seriesOf({ type: "gauge" }, points, ["source_name", "zone"])).toMatchObject([
    { labels: { source_name: "api", zone: "a" }, points: [{ value: 1 }] },
    { labels: { zone: "b" }, points: [{ value: 2 }] },
    { labels: { zone: null }, points: [{ value: 3 }] },
  ]);
});

test("rejects more series than the limit", async () => {
  const points = Array.from({ length: 201 }, (_, n) => [101, { value: 1, attributes: { n } }]);
  await expect(seriesOf({ type: "gauge" }, points, ["n"])).rejects.toThrow("more series than the limit of 200");
});
