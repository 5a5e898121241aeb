import { describe, expect, test } from "vitest";
import { Traces } from "../../collector/dist/query/traces.js";
import { DAY, toIso } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { everything, FOR_EVER, largeResource, producer, TODAY, uuid } from "./rows.js";

const origin = (shared) =>
  producer({ sessionId: uuid(1), resource: { id: uuid(2), json: '{"host.name":"h"}' }, ...shared })().origin;
const JSON_COLUMNS = { attributes: '{"big":18446744073709551615}', detail: '{"scope":{"name":"lib"}}' };
const READ_BACK = {
  session_id: uuid(1),
  account_id: null,
  source_name: "shop",
  attributes: { big: 2n ** 64n - 1n },
  scope: { name: "lib" },
  resource: { "host.name": "h" },
};

function span(n, timestamp, columns, shared) {
  const own = {
    trace_id: String(n >> 1).padStart(32, "a"),
    span_id: String(n).padStart(16, "b"),
    parent_span_id: null,
    name: `s${n}`,
    kind: "server",
    status: "ok",
    duration_ms: n + 0.5,
  };
  return {
    table: "spans",
    id: uuid(n),
    origin: origin(shared),
    timestamp,
    sourceName: "shop",
    columns: { ...own, ...JSON_COLUMNS, ...columns },
  };
}

function point(n, timestamp, columns) {
  const own = { series_id: uuid(9), name: "hits", type: "sum", unit: "1", value: n };
  return {
    table: "metric_points",
    id: uuid(n),
    origin: origin(),
    timestamp,
    sourceName: "shop",
    columns: { ...own, ...JSON_COLUMNS, ...columns },
  };
}

/** The operations on traces, with no limit on who may read. */
function tracesOf(store) {
  return new Traces(store, { admitRead: () => "default", run: (_heavy, work) => work() });
}

/** What every store must do with spans and metric points. */
export function signalContract(fresh) {
  const all = () => ({ ...everything(), limit: 100, name: undefined });

  describe("spans and metric points", () => {
    test("returns every field, once, however a resend is batched", async () => {
      const { store } = await fresh();
      const [a, b] = [span(1, TODAY + 1), point(1, TODAY + 1)];
      await Promise.all([store.signals.append([a, a]), store.signals.append([b, a])]);
      await store.signals.append([b]);
      const shared = { ...READ_BACK, timestamp: toIso(TODAY + 1) };
      const { attributes: _, detail: __, ...columns } = a.columns;
      expect((await store.signals.findSpans(all())).spans).toEqual([{ ...shared, ...columns }]);
      expect((await store.signals.findPoints({ ...all(), name: "hits" })).points).toEqual([
        { ...shared, name: "hits", type: "sum", unit: "1", series_id: uuid(9) },
      ]);
    });

    test("finds a tenant's traces by a span's service, name, outcome and duration", async () => {
      const { store } = await fresh();
      await store.signals.append([
        ...range(6).map((n) => span(n, TODAY + n, n === 2 && { status: "error" })),
        span(8, TODAY, {}, { tenant: "other" }),
      ]);
      const traces = async (request) =>
        (await store.signals.findTraceIds({ ...all(), ...request })).map((id) => id.at(-1)).join("");
      const requests = [
        {},
        { limit: 2 },
        { failed: true },
        { name: "s1" },
        { minDurationMs: 3, maxDurationMs: 4 },
        { sourceName: "x" },
        { tenant: "other" },
      ];
      expect(await Promise.all(requests.map(traces))).toEqual(["210", "21", "1", "0", "1", "", "4"]);
      expect(
        (await store.signals.findSpans({ ...all(), traceIds: ["1".padStart(32, "a")] })).spans.map(({ name }) => name),
      ).toEqual(["s3", "s2"]);
    });

    test("lists other traces beside one of 10,001 spans, and summarises each from all of its spans", async () => {
      const { store } = await fresh();
      const start = TODAY - DAY;
      const [large, small, circle] = ["1", "2", "3"].map((digit) => digit.repeat(32));
      const spanId = (n) => String(n).padStart(16, "b");
      const shared = origin();
      const within = (trace_id, n, at, parent, more) => {
        const detail = `{"start_time_unix_nano":"${start + at}000","events":[{"n":${10n ** 20n}}]}`;
        const columns = { trace_id, parent_span_id: parent && spanId(parent), duration_ms: 1, detail, ...more };
        return { ...span(n, start + at, columns), origin: shared };
      };
      const smallTrace = [
        // By its host's clock, this child started before its parent.
        within(small, 1, 1000, 2, { status: "error", duration_ms: 9 }),
        { ...within(small, 2, 2000, 99), sourceName: "web" },
      ];
      await store.signals.append([
        within(circle, 3, 0, 4),
        within(circle, 4, 500, 3),
        ...smallTrace,
        ...range(10_001, 100).map((n) => within(large, n, n * 1000, n > 100 ? n - 1 : null)),
      ]);
      await store.signals.append(smallTrace);

      const summary = (trace_id, at, name, duration_ms, span_count, more) => {
        const usual = { source_name: "shop", error_count: 0, services: ["shop"] };
        return { trace_id, timestamp: toIso(start + at), name, duration_ms, span_count, ...usual, ...more };
      };
      expect((await tracesOf(store).list({}, { from: () => start })).traces).toEqual([
        summary(large, 100_000, "s100", 10_001, 10_001),
        summary(small, 2000, "s2", 8, 2, { source_name: "web", error_count: 1, services: ["shop", "web"] }),
        summary(circle, 0, "s3", 1.5, 2),
      ]);
    });

    test("ends a page of spans or points at 16 MiB, with a resource counted for each that has it", async () => {
      const { store } = await fresh();
      const traceId = "1".repeat(32);
      const rows = range(300).flatMap((n) => [span(n, TODAY + n, { trace_id: traceId }), point(n, TODAY + n)]);
      const large = origin({ resource: largeResource(1) });
      await store.signals.append(rows.map((row) => ({ ...row, origin: large })));

      const { spans, truncated } = await tracesOf(store).get({}, traceId);
      expect([spans.length, truncated]).toEqual([280, true]);
      const request = { ...all(), name: "hits", limit: 10_000 };
      const first = await store.signals.findPoints(request);
      const second = await store.signals.findPoints({ ...request, after: first.next });
      expect([first.points.length, second.points.length, second.next]).toEqual([280, 20, undefined]);
      const copied = await store.signals.scan({ ...request, table: "spans" });
      expect([copied.rows.length, copied.next]).toEqual([280, { timestamp: TODAY + 279, id: uuid(279) }]);
    });

    test("lists metrics, and pages through one's points in order", async () => {
      const { store } = await fresh();
      await store.signals.append([
        ...range(5).map((n) =>
          point(n, TODAY + (n >> 1), { detail: `{"value":${n},"max":${10n ** 20n},"description":"Hits"}` }),
        ),
        point(7, TODAY, { name: "heat", type: "gauge" }),
      ]);
      const first = await store.signals.findPoints({ ...all(), name: "hits", limit: 3 });
      const second = await store.signals.findPoints({ ...all(), name: "hits", limit: 3, after: first.next });
      expect([[...first.points, ...second.points].map(({ value }) => value), second.next]).toEqual([
        range(5),
        undefined,
      ]);
      expect(await store.signals.listMetrics(everything())).toEqual([
        { name: "heat", type: "gauge", unit: "1", description: "", services: ["shop"] },
        { name: "hits", type: "sum", unit: "1", description: "Hits", services: ["shop"] },
      ]);
    });

    test("drops both with the entries, and takes a resend into old data once", async () => {
      const { site, store: first } = await fresh(FOR_EVER);
      const rows = [10, 45].flatMap((days) => [span(days, TODAY - days * DAY), point(days, TODAY - days * DAY)]);
      await first.signals.append(rows);
      const store = await site.open({ rowsDays: 30 });
      await site.age(store);
      await store.signals.append(rows.slice(0, 2));
      const kept = [{ timestamp: toIso(TODAY - 10 * DAY), resource: READ_BACK.resource }];
      expect([
        (await store.signals.findSpans(all())).spans,
        (await store.signals.findPoints({ ...all(), name: "hits" })).points,
      ]).toMatchObject([kept, kept]);
    });
  });
}
