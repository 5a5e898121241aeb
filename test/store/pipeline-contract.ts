import { parseJson, stringifyJson } from "@logferry/logging/internal";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parsePipeline } from "../../collector/dist/query/pipeline/parse-pipeline.js";
import { runPipeline } from "../../collector/dist/query/pipeline/pipelines.js";
import { idOf } from "../../collector/dist/store/row.js";
import { DAY, HOUR, toIso } from "../../collector/dist/time/micros.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { range } from "../support/files.js";
import { END, randomRows, START, spansLike, time } from "./pipelines/random-data.js";
import { randomPipeline } from "./pipelines/random-pipelines.js";
import { shownRows, tableOf } from "./pipelines/reference.js";
import { everything, FOR_EVER, producer, TODAY } from "./rows.js";

const WHOLE = [START - DAY, END + DAY];

const request = fc.record({
  choices: fc.noShrink(fc.noBias(fc.array(fc.nat(1e6), { minLength: 80, maxLength: 80 }))),
  ends: fc.oneof(fc.constant(WHOLE), fc.constant(WHOLE), fc.tuple(time, time)),
  tz: fc.constantFrom("UTC", "Europe/Berlin", "Asia/Kolkata"),
});

const asSent = (result) => parseJson(stringifyJson(result));

function ask(store, text, { tz = "UTC", signal = "logs", ...selection } = {}) {
  return runPipeline(store.reader, parsePipeline(text, { ...everything(), ...selection }, signal, Zone.named(tz)));
}

async function expectAsReference(store, table, signal, runs) {
  let nonTrivial = 0;
  const property = fc.asyncProperty(request, async ({ choices, ends, tz }) => {
    const [from, to] = [Math.min(...ends), Math.max(...ends)];
    const rows = table.filter(({ entry }) => entry.tenant === "default" && entry.micros >= from && entry.micros < to);
    const expected = randomPipeline(choices, { rows, tz, signal, rangeSeconds: (to - from) / 1e6 });
    const { text, columns } = expected;
    const result = await ask(store, text, { from, to, tz, signal }).catch((error) => ({ rows: error.message }));
    expect(asSent([result.columns, result.rows]), text).toEqual(asSent([columns, shownRows(expected.rows, columns)]));
    if (result.rows.length > 1) nonTrivial++;
  });
  const numRuns = Number(process.env.TEST_RUNS ?? runs);
  await fc.assert(property, { numRuns, endOnFailure: true });
  expect(nonTrivial).toBeGreaterThan(numRuns / 4);
}

/** What every store must do with pipelines over entries. */
export function pipelineContract(fresh) {
  describe("pipelines", () => {
    test("runs random pipelines with the same results as the reference evaluator", async () => {
      const { store } = await fresh(FOR_EVER);
      const rows = randomRows(1800);
      await store.writer.append(rows.filter((_, n) => n % 10 > 0));
      await store.maintenance.maintain();
      await store.writer.append(rows.filter((_, n) => n % 10 === 0));
      await expectAsReference(store, tableOf(rows, idOf), "logs", 50);
    });

    test("gives pipelines the meaning that the manual gives them", async () => {
      const { store } = await fresh();
      const make = producer();
      const day = TODAY - 2 * DAY;
      const requests = range(100).map((n) =>
        make({
          timestamp: day + (n % 2) * HOUR,
          level: n < 10 ? "error" : "info",
          message: n < 3 ? `query timed out after ${n + 8} ms` : "done",
          attributes: `{"route":"${n < 80 ? "/a" : "/b"}","duration_ms":${n + 1},"x-id":"1.10","ids":[12345678901234567890]}`,
        }),
      );
      await store.writer.append(requests);
      const cases = {
        "route:* | stats count(), p95(duration_ms) as slow by route every 1h | where count>10 | sort -slow | limit 1": [
          { time: toIso(day + HOUR), route: "/a", count: 40, slow: 76 },
        ],
        '"timed out" | extract "after <ms> ms" | stats max(ms)': [{ max_ms: 10 }],
        "* | stats count(level>=error) / count() as ratio, count(route), count(nothing), avg(nothing)": [
          { ratio: 0.1, count_route: 100, count_nothing: 0, avg_nothing: null },
        ],
        "nothing | stats count, rate(), p50(duration_ms)": [{ count: 0, rate: 0, p50_duration_ms: null }],
        "| stats count() by level | where level >= warn": [{ level: "error", count: 10 }],
        "| stats count() as all, count(level:error) as bad by route | where bad/all>0.1 OR bad>all": [
          { route: "/a", all: 80, bad: 10 },
        ],
        '"timed out" | extract "after <took>" | where took:1* | stats count()': [{ count: 1 }],
        '"timed out" | extract "after <took>" | where took~"^[89] " | stats count()': [{ count: 2 }],
        '"timed out" | extract "after <took>" | where took!="9 ms" | stats count()': [{ count: 2 }],
        '"timed out" | extract "after <took>" | where took:* | stats count()': [{ count: 3 }],
        [`| stats count() every 1h | where time>=${toIso(day + HOUR)}`]: [{ time: toIso(day + HOUR), count: 50 }],
        "|where x-id=1.10|top x-id": [{ "x-id": "1.10", count: 100 }],
        "| stats min(time), max(time) - min(time) as ms": [{ min_time: toIso(day), ms: 3_600_000 }],
        "| sort duration_ms desc | limit 1 | fields ids, duration_ms as took": [
          { ids: [12345678901234567890n], took: 100 },
        ],
      };
      for (const [text, rows] of Object.entries(cases))
        expect([text, (await ask(store, text, { from: day })).rows]).toEqual([text, rows]);
    });
  });
}

/** The same over spans. */
export function spanPipelineContract(fresh) {
  test("runs random pipelines over spans with the same results as the reference evaluator", async () => {
    const { store } = await fresh(FOR_EVER);
    const spans = spansLike(randomRows(300));
    await store.signals.append(spans);
    await store.signals.append(spans.slice(0, 20));
    await expectAsReference(
      store,
      tableOf(spans, ({ id }) => id),
      "spans",
      40,
    );

    const slowest = await ask(store, "status:error name:done duration_ms>20 | stats count() by kind", {
      signal: "spans",
    });
    const expected = spans.filter(
      ({ origin, columns }) =>
        origin.tenant === "default" &&
        columns.status === "error" &&
        columns.name === "done" &&
        columns.duration_ms > 20,
    );
    expect(slowest.rows).toEqual([{ kind: "server", count: expected.length }]);
  });
}
