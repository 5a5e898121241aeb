import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** Returns the value at a fraction of the sorted values, such as 0.5 for the median. */
export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * share), values.length - 1)];
}

/** Runs each side in turn, round after round, and returns the median of each of its measurements. */
export async function alternate(rounds, sides) {
  const results = Object.fromEntries(Object.keys(sides).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const order = round % 2 === 0 ? Object.keys(sides) : Object.keys(sides).reverse();
    for (const name of order) results[name].push(await sides[name]());
  }
  const medians = (all) =>
    Object.fromEntries(
      Object.keys(all[0]).map((key) => [
        key,
        quantile(
          all.map((one) => one[key]),
          0.5,
        ),
      ]),
    );
  return Object.fromEntries(Object.entries(results).map(([name, all]) => [name, medians(all)]));
}

/** Measures how long the work takes. */
export async function timed(work) {
  const startedAt = performance.now();
  await work();
  return { ms: performance.now() - startedAt };
}

/** Runs a program of `subjects/` in its own process, and returns the measurements that it prints. */
export async function runSubject(name, settings) {
  const path = fileURLToPath(new URL(`../subjects/${name}.js`, import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [
    ...(process.env.BENCH_NODE_FLAGS?.split(" ") ?? []),
    path,
    JSON.stringify(settings),
  ]);
  return JSON.parse(stdout);
}

/** Throws unless every record that was sent has arrived. */
export function expectArrived(what, arrived, sent) {
  if (arrived !== sent) throw new Error(`${what}: ${arrived} records arrived of ${sent}.`);
}

/** Formats a measurement with three significant digits and its unit. */
export function formatValue(value, unit) {
  return `${value.toLocaleString("en", { maximumSignificantDigits: 3 })} ${unit}`;
}

/** Prints a row of a Markdown table. */
export function report(what, ...values) {
  console.log(`| ${[what, ...values].join(" | ")} |`);
}

/** Reports two measurements and their ratio, and whether that is within a target of `atMost` or `atLeast`. */
export function compare(what, ours, theirs, unit, { atMost, atLeast } = {}) {
  const ratio = ours / theirs;
  const met = ratio <= (atMost ?? Infinity) && ratio >= (atLeast ?? 0);
  const bound = atMost ? `at most ${atMost}` : atLeast && `at least ${atLeast}`;
  report(
    what,
    formatValue(ours, unit),
    formatValue(theirs, unit),
    formatValue(ratio, "×"),
    bound ? `${bound}: ${met ? "met" : "MISSED"}` : "",
  );
}

/** Returns a read's median time, and what it found the first time. A slow read runs three times, and a fast one 31. */
export async function timeRead(runQuery) {
  const found = await runQuery(0);
  const times = [];
  for (let spentMs = 0; times.length < 3 || (times.length < 31 && spentMs < 3000); spentMs += times.at(-1)) {
    times.push((await timed(() => runQuery(times.length + 1))).ms);
  }
  return { ms: quantile(times, 0.5), found };
}
