import { setTimeout as sleep } from "node:timers/promises";
import { BODY_RECORDS, call, DAY_MS, newBodies, postAll } from "../support/dataset.js";
import { compare, expectArrived, formatValue, quantile, report, timed, timeRead } from "../support/measure.js";
import { queriesOf } from "../support/queries.js";
import { usage } from "../support/servers.js";
import { collectorStore } from "../support/stores.js";

const STEADY = { perSecond: 2000, seconds: 600 };
const SUSTAINED_PER_SECOND = 40_000;
// How much longer each read may take in a store that is ten times as large.
const GROWTH = {
  "One request id": 10,
  "One trace": 10,
  "The newest 100": 1.5,
  "The newest 100 of a busy service": 1.5,
  "The newest 100 errors": 1.5,
  "A deep page": 1.5,
};

/** One PostgreSQL store: at rest, under a steady stream, while it grows tenfold at a high rate, and at rest again. */
export function growth({ servers, dataset: open, corpus, scale }) {
  const dataset = open();
  const queries = queriesOf(dataset);
  return servers.postgres.site(async (site) => {
    const store = collectorStore(site, dataset);
    const timeReads = async (from) => {
      const times = {};
      for (const what of Object.keys(GROWTH)) {
        const query = (n) => ({
          ...queries[what](n),
          parameters: queries[what](n).parameters && { from, ...queries[what](n).parameters },
        });
        times[what] = (await timeRead((n) => store.runQuery(query(n)))).ms;
      }
      return times;
    };
    await store.load();
    await store.sealed();
    await store.finishMaintenance();
    const small = await timeReads(dataset.range.from);

    const streamed = await steadyStream(store, corpus, dataset, {
      restMs: small["One request id"],
      seconds: STEADY.seconds * scale,
    });

    const endMs = Date.parse(dataset.range.from);
    const earlier = { first: dataset.count + streamed, count: dataset.count * 9, startMs: endMs - 20 * DAY_MS, endMs };
    await sustain(store, newBodies(corpus, earlier), earlier.count);
    const from = new Date(earlier.startMs).toISOString();
    const { summary } = await store.get("stats", { from, source: "client", granularity: "day" });
    expectArrived("Growing", summary.log_count, dataset.count + streamed + earlier.count);
    const large = await timeReads(from);
    for (const [what, atMost] of Object.entries(GROWTH))
      compare(`${what}, in ten times the entries`, large[what], small[what], "ms", { atMost });
  });
}

/** Calls `probe` repeatedly while the work runs, and returns its results. */
async function meanwhile(work, everyMs, probe) {
  let isDone = false;
  const results = [];
  const probing = async () => {
    for (; !isDone; await sleep(everyMs)) results.push(await probe(results.length));
  };
  await Promise.all([work().finally(() => (isDone = true)), probing()]);
  return results;
}

/** Searches up to the present while new records arrive, ten batches a second. Resolves to the number of records. */
async function steadyStream(store, corpus, dataset, { restMs, seconds }) {
  const count = STEADY.perSecond / 10;
  const ticks = Math.ceil(seconds * 10);
  const send = async () => {
    for (let tick = 0, startMs = Date.now(); tick < ticks; tick++, startMs += 100) {
      await sleep(startMs + 100 - Date.now());
      await postAll(
        store.submitUrl,
        newBodies(corpus, { first: dataset.count + tick * count, count, startMs, endMs: startMs + 100 }),
      );
    }
  };
  const query = queriesOf(dataset)["One request id"];
  const times = await meanwhile(send, 700, async (n) => {
    const { route, parameters } = query(n);
    return (await timed(() => store.runQuery({ route, parameters: { ...parameters, to: "now" } }))).ms;
  });
  compare("One request id while 2,000 a second arrive", quantile(times, 0.5), restMs, "ms", { atMost: 15 });
  compare("The slowest of those", Math.max(...times), restMs, "ms", { atMost: 15 });
  return ticks * count;
}

async function sustain(store, bodies, count) {
  const send = () => postAll(store.submitUrl, bodies, { everyMs: (BODY_RECORDS / SUSTAINED_PER_SECOND) * 1000 });
  const probe = async (n) => ({
    healthMs: (await timed(() => call(`${store.url}/healthz`))).ms,
    unsealed: n % 20 === 0 ? (await store.get("status")).unsealed_entries : 0,
  });
  const startedAt = performance.now();
  const { probes, peakMb } = await usage(store.url, async () => ({ probes: await meanwhile(send, 500, probe) }));
  const sentMs = performance.now() - startedAt;
  await store.sealed();
  const sealedMs = performance.now() - startedAt;
  report(
    "Offered 40,000 a second",
    `stored ${formatValue((count / sentMs) * 1000, "a second")}`,
    `sealed ${formatValue((count / sealedMs) * 1000, "a second")}`,
  );
  report("The most unsealed entries meanwhile", formatValue(Math.max(...probes.map(({ unsealed }) => unsealed)), ""));
  report("The slowest /healthz meanwhile", formatValue(Math.max(...probes.map(({ healthMs }) => healthMs)), "ms"));
  compare("The collector's peak memory meanwhile, beside its budget", peakMb, 400, "MB", { atMost: 1 });
}
