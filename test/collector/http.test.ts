import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { range } from "../support/files.js";
import { jsonLines, metric, request } from "../support/http.js";

const collector = sharedCollector();
const get = (path, query) => request(`${collector.url}${path}?${new URLSearchParams(query)}`);
const ago = (ms) => new Date(Date.now() - ms).toISOString();
const DAY_MS = 86_400_000;

/** Submits a body under a new service name. */
async function submit(body, { service = uniqueName(), ...options } = {}) {
  const url = `${collector.url}/api/v1/logs?service=${service}`;
  const response = await request(url, { body: Array.isArray(body) ? jsonLines(body) : body, ...options });
  return { ...response, service, entries: await collector.entries({ source_name: service, to: ago(-2 * DAY_MS) }) };
}

describe("submitting", () => {
  const records = [{ body: "a" }, { body: "b" }];

  test.each([
    ["JSON Lines", jsonLines(records)],
    ["an array", JSON.stringify(records)],
    ["an indented array", JSON.stringify(records, null, 2)],
    ["CRLF, blank lines and a byte-order mark", '\ufeff{"body":"a"}\r\n\r\n{"BODY":"b"}'],
    ["UTF-16", Buffer.from(`\ufeff${jsonLines(records)}`, "utf16le")],
    ["gzip", gzipSync(jsonLines(records))],
  ])("accepts %s", async (_form, body) => {
    expect(await submit(body)).toMatchObject({
      status: 200,
      body: { accepted: 2, rejected: [] },
      entries: [{ message: "a" }, { message: "b" }],
    });
  });

  test("rejects each bad record with its line and a reason, and stores its neighbours", async () => {
    const bad = [
      ["{oops", /not JSON/],
      ["[1]", /Expected a JSON object/],
      [{ body: "x", severity: "loud" }, /"loud" is unknown.*trace, debug/],
      [{ body: "x", timestamp: "yesterday" }, /"yesterday" cannot be read/],
      [{ body: "x", timestamp: "01/02/2026 10:00" }, /order of the day and the month.*time_format/],
      [{ body: "x", timestamp: ago(31 * DAY_MS) }, /older than the retention of 30d.*--retention/],
      [{ body: "x", timestamp: ago(-25 * 3_600_000) }, /more than a day ahead/],
      [{ body: "x".repeat(2 ** 20) }, /limit is 1048576/],
      [{ body: "x", logger: "x".repeat(257) }, /limit is 256/],
      [{ attributes: Object.fromEntries(range(1001).map((n) => [n, n])) }, /limit is 1000/],
      [`{"a":${"[".repeat(33)}${"]".repeat(33)}}`, /limit of 32/],
      [`{"a":${"[".repeat(200_000)}${"]".repeat(200_000)}}`, /nested/],
    ];
    const { body, entries } = await submit(bad.flatMap(([record]) => [{ body: "good" }, record]));
    expect(body).toEqual({
      accepted: bad.length,
      rejected: bad.map(([, reason], index) => ({ line: 2 * index + 2, reason: expect.stringMatching(reason) })),
    });
    expect(entries.map(({ message }) => message)).toEqual(bad.map(() => "good"));
  });

  test("returns 400 when it can store nothing of a body", async () => {
    expect(await submit("plain words")).toMatchObject({ status: 400, body: { accepted: 0, rejected: [{ line: 1 }] } });
  });

  test("replaces NUL and invalid Unicode, wherever they are", async () => {
    const dirty = String.raw`a\u0000b\ud800c\\u0000`;
    const line = `{"body":"${dirty}","logger":"${dirty}","tag":"${dirty}","${dirty}":["${dirty}"]}\n`;
    const { entries } = await submit(
      Buffer.concat([Buffer.from(`${line}{"body":"é`), Buffer.from('\xff"}', "latin1")]),
    );
    const clean = "a\ufffdb\ufffdc\\u0000";
    expect(entries).toMatchObject([
      { message: clean, component: clean, tag: clean, attributes: { [clean]: [clean] } },
      { message: "é\ufffd" },
    ]);
  });

  test("reads a code page as it is declared, and warns where it has to guess", async () => {
    const body = Buffer.from('{"body":"\xe9"}', "latin1");
    expect(await submit(body)).toMatchObject({
      body: { warning: expect.stringContaining("charset") },
      entries: [{ message: "é" }],
    });
    const declared = await submit(body, { headers: { "content-type": "application/json; charset=windows-1251" } });
    expect([declared.body.warning, declared.entries[0].message]).toEqual([undefined, "й"]);
  });

  test("reads a long record by the request's zone and time format, as it does a short one", async () => {
    const service = uniqueName();
    const query = new URLSearchParams({ service, tz: "Asia/Tokyo", time_format: "%y/%d/%m %H" });
    const [year, month, day] = ago(0).slice(2, 10).split("-");
    const records = [1, 100_000].map((length) => ({ time: `${year}/${day}/${month} 09`, body: "x,".repeat(length) }));
    await request(`${collector.url}/api/v1/logs?${query}`, { json: records });
    const entries = await collector.entries({ source_name: service });
    expect(entries.map(({ timestamp }) => timestamp)).toEqual(
      records.map(() => `20${year}-${month}-${day}T00:00:00.000Z`),
    );
  });

  test("returns every digit of a 64-bit number", async () => {
    const { service } = await submit('{"body":"m","id":18446744073709551615,"list":[-9007199254740993]}');
    const { body } = await get("/api/v1/logs", { source_name: service });
    expect(body.entries[0].attributes).toEqual({ id: 18446744073709551615n, list: [-9007199254740993n] });
  });

  test("dates a record that has no time by when it was observed, or else received", async () => {
    const [observed, before] = [ago(5000), ago(0)];
    const { entries } = await submit([
      { timestamp: 0, observed_timestamp: observed },
      { body: "a" },
      { body: "b", time: 0 },
      { body: "c", time: "0001-01-01T00:00:00Z" },
    ]);
    expect(entries.map(({ timestamp }) => timestamp >= before || timestamp)).toEqual([observed, true, true, true]);
  });

  test("stores a retry once under an Idempotency-Key, also of records that have no time", async () => {
    const options = { service: uniqueName(), headers: { "idempotency-key": "k1" } };
    const batch = [{ body: "undated" }, { body: "dated", timestamp: ago(1000) }];
    const first = await submit(batch, options);
    expect(await submit(batch, options)).toMatchObject({ body: { accepted: 2 }, entries: first.entries });
    expect((await submit([{ body: "another body" }], options)).entries).toHaveLength(3);
    expect((await submit(batch, { service: options.service })).entries).toHaveLength(5);
    expect(await metric(collector.url, 'logferry_records_total{outcome="duplicate"}')).toBe(2);
  });

  test("takes neither the tenant nor the account from the payload", async () => {
    const { entries } = await submit([{ body: "m", tenant: "other", account_id: "x", source: "server" }]);
    expect(entries).toMatchObject([{ tenant: "default", account_id: null, source: "client" }]);
  });

  test.each([
    ["a long body", Buffer.alloc(16 * 2 ** 20 + 1, " "), 413, /^The body is longer than the limit of 16777216/],
    ["a gzip bomb", gzipSync(Buffer.alloc(200e6, " ")), 413, /^The decompressed body is longer than the limit/],
    ["too many records", "{}\n".repeat(100_001), 413, /limit of 100000/],
    ["broken gzip", gzipSync(jsonLines(records)).subarray(0, 20), 400, /cannot be read/],
  ])("refuses %s, and says why", async (_what, body, status, message) => {
    expect(await submit(body)).toMatchObject({
      status,
      body: { message: expect.stringMatching(message) },
      entries: [],
    });
  });
});

describe("reading", () => {
  test("pages through 250 identical lines, each once", async () => {
    const timestamp = ago(1000);
    const { service } = await submit(range(250).map(() => ({ timestamp, body: "same" })));
    const pages = [];
    for (let cursor = ""; cursor !== null; ) {
      const { body } = await get("/api/v1/logs", { source_name: service, cursor });
      pages.push(body.entries.map(({ id }) => id));
      cursor = body.next_cursor;
    }
    expect(pages.map((page) => page.length)).toEqual([100, 100, 50]);
    expect(pages.flat()).toEqual([...new Set(pages.flat())].sort().reverse());
  });

  test("applies each filter to entries and to stats alike", async () => {
    const [older, trace_id] = [ago(3 * 3_600_000), "a".repeat(32)];
    const { service } = await submit([
      { timestamp: ago(2 * DAY_MS), body: "ancient" },
      { timestamp: older, body: "100% Done", severity: "warn", logger: "db.pool", tag: "t", trace_id },
      { timestamp: ago(60_000), body: "recent", severity: "error", logger: "http" },
    ]);
    const cases = [
      [{}, "recent,100% Done"],
      [{ from: "3d" }, "recent,100% Done,ancient"],
      [{ from: "15m" }, "recent"],
      [{ from: older, to: "15m" }, "100% Done"],
      [{ from: "3d", to: older }, "ancient"],
      [{ level: "WARN" }, "100% Done"],
      [{ min_level: "error" }, "recent"],
      [{ component: "db" }, "100% Done"],
      [{ tag: "t", trace_id }, "100% Done"],
      [{ message_contains: "% done" }, "100% Done"],
      [{ source: "server" }, ""],
    ];
    for (const [filter, expected] of cases) {
      const query = { source_name: service, ...filter };
      const [{ body: page }, { body: stats }] = await Promise.all([
        get("/api/v1/logs", query),
        get("/api/v1/stats", query),
      ]);
      expect([filter, page.entries.map(({ message }) => message).join()]).toEqual([filter, expected]);
      expect([filter, stats.summary.log_count]).toEqual([filter, page.entries.length]);
    }
  });

  test("groups stats as it is asked, in the zone that it is given", async () => {
    const day = ago(2 * DAY_MS).slice(0, 10);
    const { service } = await submit(
      ["18:29", "18:30", "18:31"].map((time) => ({ time: `${day}T${time}Z`, logger: "db" })),
    );
    const query = { source_name: service, from: "4d", granularity: "day", tz: "Asia/Kolkata", group_by: "component" };
    const counts = { component: "db", unique_sessions: 0, unique_accounts: 0 };
    expect((await get("/api/v1/stats", query)).body.entries).toEqual([
      { period_start: `${ago(3 * DAY_MS).slice(0, 10)}T18:30:00.000Z`, log_count: 1, ...counts },
      { period_start: `${day}T18:30:00.000Z`, log_count: 2, ...counts },
    ]);
  });

  test.each([
    ["logs", { limit: "10001" }, /Invalid limit: "10001". Expected a whole number from 1 to 10000/],
    ["logs", { from: "soon" }, /Invalid from: "soon". Expected an ISO 8601 time/],
    ["logs", { from: "1h", to: "2h" }, /The range is backwards/],
    ["logs", { cursor: "x" }, /Invalid cursor/],
    ["logs", { levle: "info" }, /Unknown parameter "levle". Expected one of from, to/],
    ["stats", { group_by: "level; DROP TABLE x" }, /Invalid group_by.*source, source_name, level, component/],
    ["stats", { tz: "Mars/Olympus" }, /Invalid tz.*IANA/],
  ])("names the mistake in a request for %s with %j", async (route, query, message) => {
    expect(await get(`/api/v1/${route}`, query)).toMatchObject({
      status: 400,
      body: { code: "invalid", message: expect.stringMatching(message) },
    });
  });
});

test("returns JSON for health checks and for an unknown route", async () => {
  expect(await get("/healthz")).toMatchObject({ status: 200, body: { status: "ok" } });
  expect(await get("/readyz")).toMatchObject({ status: 200, body: { status: "ok" } });
  expect(await get("/nowhere")).toMatchObject({ status: 404, body: { code: "not_found" } });
});
