// Logs the corpus through one logger, `perTurn` calls in each turn of the event loop, and prints what that cost.
import { readFileSync } from "node:fs";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

const { logger, corpusPath, count, perTurn = 100, pauseMs, warmUp = 0, ...settings } = JSON.parse(process.argv[2]);
let discarded = 0;
const discard = settings.discard ? () => discarded++ : undefined;
const {
  channel,
  end,
  around = (work) => work(),
} = await (await import("./loggers.js"))[logger]({
  level: "trace",
  service: "bench",
  count,
  ...settings,
  discard,
});

const channels = new Map();
const calls = JSON.parse(readFileSync(corpusPath, "utf8")).map((call) => {
  if (!channels.has(call.channel)) channels.set(call.channel, channel(call.channel));
  // Looked up ahead, since a real call site always has the same logger and level, and pays nothing to find them.
  const log = channels.get(call.channel);
  return { log, method: log[call.level], fields: call.fields, message: call.message };
});

function logSome(first, last) {
  for (let n = first; n < last; n++) {
    const { log, method, fields, message } = calls[n % calls.length];
    method.call(log, fields, message);
  }
}

async function logAll(total) {
  for (let n = 0; n < total; n += perTurn) {
    logSome(n, Math.min(n + perTurn, total));
    await (pauseMs ? sleep(pauseMs) : nextTurn());
  }
}

await around(() => logAll(warmUp));
discarded = 0;
const delays = monitorEventLoopDelay({ resolution: 1 });
if (pauseMs) delays.enable();
const [cpuBefore, startedAt] = [process.cpuUsage(), performance.now()];
await around(() => logAll(count));
await end();
const { user, system } = process.cpuUsage(cpuBefore);
const perSecond = count / ((performance.now() - startedAt) / 1000);
const pauses = { longestPauseMs: delays.max / 1e6, usualPauseMs: delays.percentile(99) / 1e6 };
console.log(JSON.stringify({ cpuUs: (user + system) / count, perSecond, discarded, ...pauses }));
