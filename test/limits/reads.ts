import { expect, test } from "vitest";
import { logferry, query } from "../support/collector.js";
import { range } from "../support/files.js";
import { list, MB, nanosNow, otlpMetrics, otlpSpans, span, submit } from "./bodies.js";
import { MAX_STALL_MS, verdict } from "./collector.js";
import { blockReads } from "./locks.js";

const refusal = (limit) => ({ status: 400, body: { message: expect.stringContaining(`limit of ${limit}`) } });
const hex = (value, digits) => value.toString(16).padStart(digits, "0");

/** The limits on what is read of entries and traces. */
export function readLimits(collector) {
  const store = async (request) => expect(verdict(await collector.send(request))).toBe("stored");

  test("a query may have 200 parts", async () => {
    const search = (count) => collector.get("logs", { tag: "none", q: "word ".repeat(count) });
    expect(await search(200)).toMatchObject({ status: 200 });
    expect(await search(201)).toMatchObject(refusal(200));
  });

  test("4 queries may run and 100 wait", async () => {
    const { release, countWaiting } = await blockReads(collector.databaseUrl, "telemetry_spans");
    const responses = range(105).map(() => collector.get("traces", { name: "none" }));
    expect(await Promise.race(responses)).toMatchObject({ status: 429 });
    await expect.poll(countWaiting).toBe(4);
    await release();
    expect((await Promise.all(responses)).filter(({ status }) => status === 200)).toHaveLength(104);
  });

  test("a pipeline may return 50,000 groups, and cuts a list of entries at 10,000", async () => {
    const lines = Array.from({ length: 50_001 }, (_, n) => `{"body":"m","n":${n}}\n`);
    await store(submit(lines.join(""), "service=grouped"));
    const ask = (q) => collector.get("query", { source_name: "grouped", q });
    expect((await ask("n>0 | stats count() by n")).body.rows).toHaveLength(50_000);
    expect(await ask("| stats count() by n")).toMatchObject(refusal(50_000));
    expect((await ask("| fields n")).body).toMatchObject({ rows: { length: 10_000 }, truncated: true });
  });

  test("a page ends early at 16 MiB", async () => {
    const line = `{"body":"${"x".repeat(MB - 1000)}"}\n`;
    const page = async () => (await collector.get("logs", { source_name: "long" })).body;
    await store(submit(line.repeat(16), "service=long"));
    expect(await page()).toMatchObject({ entries: { length: 16 }, next_cursor: null });
    // The entry that passes the limit is the page's last.
    await store(submit(line.repeat(2), "service=long"));
    expect(await page()).toMatchObject({ entries: { length: 17 }, next_cursor: expect.any(String) });
    const pipeline = (q) => collector.get("query", { source_name: "long", q });
    expect((await pipeline("| fields message")).body).toMatchObject({ rows: { length: 17 }, truncated: true });
    const copies = Array.from({ length: 17 }, (_, n) => `message as m${n}`);
    expect(await pipeline(`| stats count() by ${copies}`)).toMatchObject(refusal("16 MiB"));
  });

  test("a page of entries that are full of values is read without blocking the event loop", async () => {
    const line = `{"body":"m","ids":[12345678901234567890,${list(100_000, "0")}]}\n`;
    await store(submit(line.repeat(20), "service=full"));
    const { result, stallMs } = await collector.watching(() => collector.get("logs", { source_name: "full" }));
    expect(result.body.entries).toHaveLength(20);
    expect(stallMs).toBeLessThan(MAX_STALL_MS);
  });

  test("a trace shows 10,000 spans, and logferry trace prints them as one chain", async () => {
    const link = (number) => span(1, number, `,"name":"s${number}","parentSpanId":"${hex(number - 1, 16)}"`);
    await store(otlpSpans(list(10_000, (index) => link(index + 1))));
    const { stdout, stderr } = await logferry(["trace", hex(1, 32), "--url", collector.url]);
    const lines = stdout.trimEnd().split("\n");
    expect([stderr, lines.length]).toEqual(["", 10_000]);
    expect(lines.at(-1)).toMatch(/^.{1,100}\[9999\] ▸ s10000 /);

    await store(otlpSpans(link(10_001)));
    expect((await collector.get(`traces/${hex(1, 32)}`)).body).toMatchObject({
      spans: { length: 10_000 },
      truncated: true,
    });
  });

  test("a trace shows 10,000 entries, as a page does", async () => {
    const line = `{"body":"m","trace_id":"${hex(2, 32)}"}\n`;
    const trace = async () => (await collector.get(`traces/${hex(2, 32)}`)).body;
    await store(submit(line.repeat(10_000)));
    expect(await trace()).toMatchObject({ logs: { length: 10_000 }, truncated: false });
    await store(submit(line));
    expect(await trace()).toMatchObject({ logs: { length: 10_000 }, truncated: true });
    const page = (limit) => collector.get("logs", { trace_id: hex(2, 32), limit });
    expect((await page(10_000)).body).toMatchObject({ entries: { length: 10_000 }, next_cursor: expect.any(String) });
    expect(await page(10_001)).toMatchObject({ status: 400, body: { message: expect.stringContaining("10000") } });
  });
}

/** The limits that take 200,000 entries to reach. Each has a channel of its own, and so an entry in the stats. */
export function largeReadLimits(collector) {
  const time = Date.now() - 60_000;
  const many = { source_name: "many" };
  const lines = (count) => Array.from({ length: count }, (_, n) => `{"time":${time},"body":"m","logger":"j${n}"}`);
  const scopes = (count) => {
    const scope = (n) => `{"scope":{"name":"o${n}"},"logRecords":[{"timeUnixNano":"${time}000000"}]}`;
    const resource = '{"attributes":[{"key":"service.name","value":{"stringValue":"many"}}]}';
    return {
      path: "/v1/logs",
      body: `{"resourceLogs":[{"resource":${resource},"scopeLogs":[${list(count, scope)}]}]}`,
    };
  };

  test.each([
    ["HTTP submit", (count) => submit(lines(count).join("\n"), "service=many")],
    ["OTLP logs", scopes],
  ])(
    "a body may have 100,000 records in %s, which are stored without blocking the event loop",
    async (_input, make) => {
      expect(await collector.send(make(100_001))).toMatchObject({ status: 413 });
      const { result, stallMs } = await collector.watching(() => collector.send(make(100_000)));
      expect(verdict(result)).toBe("stored");
      expect(stallMs).toBeLessThan(MAX_STALL_MS);
    },
  );

  test("patterns are made from the newest 50,000 entries", async () => {
    // Of the numbers below 100,000, 11,111 start with each digit but zero.
    const patterns = async (q) => (await collector.get("patterns", { ...many, q })).body;
    const starts = (...prefixes) => prefixes.map((prefix) => `channel:j${prefix}*`).join(" OR ");
    const under = starts(1, 2, 3, 4, 50, 51, 52, 53);
    expect(await patterns(under)).toMatchObject({ examined: 48_888, sampled: false });
    expect(await patterns(`${under} OR ${starts(54, 55)}`)).toMatchObject({ examined: 50_000, sampled: true });
  });

  test("a stats response may have 200,000 entries", async () => {
    const stats = () => collector.get("stats", { ...many, group_by: "component" });
    expect((await stats()).body.entries).toHaveLength(200_000);
    await collector.send(submit(`{"time":${time},"body":"m","logger":"last"}`, "service=many"));
    expect(await stats()).toMatchObject(refusal(200_000));
  });
}

/** The limits of charts. */
export function chartLimits(collector) {
  const sendPoints = (name, type, points) =>
    collector.send(otlpMetrics(`{"name":"${name}","${type}":{"aggregationTemporality":1,"dataPoints":[${points}]}}`));
  const point = (more) => `{"timeUnixNano":"${nanosNow()}",${more}}`;
  const series = (name, more) => collector.get("metrics/series", { name, ...more });

  test.each([
    ["histogram", {}],
    ["metrics/series", { name: "none" }],
  ])("a chart of %s may have 11,000 buckets", async (path, more) => {
    const chart = (buckets) =>
      collector.get(path, {
        ...more,
        step: "1s",
        from: "2020-01-01",
        to: new Date(Date.UTC(2020, 0, 1, 0, 0, buckets)).toISOString(),
      });
    expect(await chart(11_000)).toMatchObject({ status: 200 });
    expect(await chart(11_001)).toMatchObject(refusal(11_000));
  });

  test("a chart may have 200 series, grouped by 100 keys", async () => {
    const numbered = (n) => point(`"asInt":1,"attributes":[{"key":"k0","value":{"intValue":${n}}}]`);
    const grouped = (keys) => series("groups", { group_by: list(keys, (n) => `k${n}`) });
    await sendPoints("groups", "gauge", list(200, numbered));
    expect((await grouped(100)).body.series).toHaveLength(200);
    expect(await grouped(101)).toMatchObject(refusal(100));
    await sendPoints("groups", "gauge", numbered(200));
    expect(await grouped(1)).toMatchObject(refusal(200));
  });

  test.each([
    [10_000, 5000],
    [10_001, undefined],
  ])("a histogram of %i buckets has the median %s", async (count, median) => {
    const buckets = `"bucketCounts":[${list(count, "1")}],"explicitBounds":[${list(count - 1, (n) => n + 1)}]`;
    await sendPoints(`fine-${count}`, "histogram", point(`"count":${count},${buckets}`));
    const [bucket] = (await series(`fine-${count}`)).body.series[0].points;
    expect([bucket.count, bucket.p50]).toEqual([count, median]);
  });

  // Writing and twice reading a million points takes most of a minute.
  test("a chart may be made of 1,000,000 points", { timeout: 900_000 }, async () => {
    await sendPoints("million", "sum", point('"asInt":1'));
    await query(
      collector.databaseUrl,
      `INSERT INTO telemetry_metric_points
       SELECT copy.* FROM telemetry_metric_points original, generate_series(2, 1000000) n,
         jsonb_populate_record(
           original, jsonb_build_object('id', md5(n::text), 'timestamp', original.timestamp - n * INTERVAL '1 microsecond')
         ) copy
       WHERE original.name = 'million';
       ANALYZE telemetry_metric_points`,
    );
    const { points } = (await series("million")).body.series[0];
    expect(points.reduce((sum, { increase }) => sum + increase, 0)).toBe(1_000_000);
    await sendPoints("million", "sum", point('"asInt":1'));
    expect(await series("million")).toMatchObject(refusal(1_000_000));
  });
}
