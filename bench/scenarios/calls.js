import { createReadStream, rmSync } from "node:fs";
import { join } from "node:path";
import { alternate, compare, expectArrived, runSubject } from "../support/measure.js";

/** The CPU cost of a log call, compared with pino's. */
export async function calls({ folder, corpusPath, scaled, rounds }) {
  const compareWithPino = async (what, target, settings, arrived) => {
    const side = (logger) => async () => {
      const result = await runSubject("log", { logger, corpusPath, warmUp: 100_000, ...settings });
      expectArrived(`${what}, ${logger}`, ...(await arrived(result, settings)));
      return result;
    };
    const { ours, theirs } = await alternate(2 * rounds + 1, { ours: side("logferry"), theirs: side("pino") });
    compare(what, ours.cpuUs * 1000, theirs.cpuUs * 1000, "ns", target);
  };
  const enabled = { discard: true, count: scaled(1e6) };
  await compareWithPino("An enabled call", { atMost: 1.25 }, enabled, ({ discarded }) => [discarded, enabled.count]);
  // pino has no context, so its side binds the same fields to its loggers, which is the cheapest way to have them.
  const inContext = { ...enabled, context: { tenant: "acme", plan: "gold", attempt: 1 } };
  await compareWithPino("An enabled call within withContext", { atMost: 1.25 }, inContext, ({ discarded }) => [
    discarded,
    enabled.count,
  ]);
  const disabled = { discard: true, level: "fatal", count: scaled(1e8), perTurn: 100_000 };
  // Both call pino's own empty function, so the margin is for noise alone.
  await compareWithPino("A disabled call", { atMost: 1.05 }, disabled, ({ discarded }) => [discarded, 0]);
  const toFile = { file: join(folder, "calls.log"), count: scaled(3e5) };
  await compareWithPino("A call to a file", { atMost: 0.5 }, toFile, async () => [
    await takeLines(toFile.file),
    toFile.count + 100_000,
  ]);
}

async function takeLines(path) {
  let lines = 0;
  for await (const chunk of createReadStream(path, "latin1")) lines += chunk.split("\n").length - 1;
  rmSync(path);
  return lines;
}
