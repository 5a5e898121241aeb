import { setTimeout as sleep } from "node:timers/promises";
import { BODY_RECORDS, call, newBodies, postAll } from "../support/dataset.js";
import { alternate, compare, formatValue, report, timed } from "../support/measure.js";

const RULES = 100;
const EVERY_MS = 60_000;
const STEADY_RECORDS_A_SECOND = 5000;

/** The kinds of rule. The number makes each rule's query distinct. */
const KINDS = [
  (n) => ({ q: `level>=error | stats count() by service | where count>${n}` }),
  (n) => ({ q: `"timed out" duration_ms>${n}` }),
  (n) => ({ q: `route:* | stats p95(duration_ms) as slow by route | where slow>${1000 + n}` }),
  (n) => ({ q: `| stats count(level>=error) as failed, count() by service | where failed>${n}` }),
  (n) => (n % 10 === 4 ? { type: "errors" } : { type: "silent" }),
];

/** An alert is first evaluated when it is added, so adding them over a minute spreads them as a team's would be. */
async function addRules(url) {
  for (let n = 0; n < RULES; n++) {
    await call(`${url}/api/v1/alerts`, JSON.stringify({ name: `Rule ${n}`, ...KINDS[n % KINDS.length](n) }));
    await sleep(EVERY_MS / RULES);
  }
}

/** Bodies whose records are of the last few seconds, so that every rule's window holds them. */
function recentBodies(corpus, count) {
  const now = Date.now();
  return Array.from(newBodies(corpus, { first: 0, count, startMs: now - 10_000, endMs: now }), (body) =>
    Buffer.from(body),
  );
}

/** Counts the alerts evaluated since a time. A failed evaluation is cheap and would skew the result, so it throws. */
async function evaluatedSince(url, time) {
  const { alerts } = JSON.parse(await call(`${url}/api/v1/alerts`));
  const failed = alerts.find(({ error }) => error);
  if (failed) throw new Error(`${failed.name} failed: ${failed.error}`);
  return alerts.filter(({ evaluated_at }) => Date.parse(evaluated_at) >= time).length;
}

/** Ingest with 100 alerts, ten of which group errors, compared with none: at full speed, and at a steady rate. */
export async function alerts({ servers, corpus, rounds, scaled }) {
  const burstCount = scaled(2_000_000);
  const steadyCount = (STEADY_RECORDS_A_SECOND * EVERY_MS) / 1000;
  const side = (hasRules, count, pace) => () =>
    servers.postgres.site(async ({ url }) => {
      if (hasRules) await addRules(url);
      const bodies = recentBodies(corpus, count);
      const startedAt = Date.now();
      const { ms } = await timed(() => postAll(`${url}/api/v1/logs`, bodies.values(), pace));
      return { rate: count / (ms / 1000), seconds: ms / 1000, evaluated: await evaluatedSince(url, startedAt) };
    });
  const reportEvaluated = ({ evaluated, seconds }) =>
    report(`Rules evaluated in those ${formatValue(seconds, "s")}`, formatValue(evaluated, `of ${RULES}`));

  const burst = await alternate(rounds, { rules: side(true, burstCount), none: side(false, burstCount) });
  compare("A burst, with the rules and with none", burst.rules.rate, burst.none.rate, "records/s", { atLeast: 0.9 });
  reportEvaluated(burst.rules);

  const everyMs = (1000 * BODY_RECORDS) / STEADY_RECORDS_A_SECOND;
  const steady = await side(true, steadyCount, { everyMs })();
  compare("A steady stream, stored and offered", steady.rate, STEADY_RECORDS_A_SECOND, "records/s", { atLeast: 0.9 });
  reportEvaluated(steady);
}
