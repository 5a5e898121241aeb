import { expect, test } from "vitest";
import { runInSlices, waitFor } from "./time-slices.js";

/** Yields steps that each take longer than a slice, and that log their name. */
function* slow(name, count, log) {
  for (let step = 0; step < count; step++) {
    for (const until = performance.now() + 25; performance.now() < until; );
    log.push(name);
    yield;
  }
  return name;
}

test("gives the event loop a turn after each slice, however many jobs there are, and lets the jobs take turns", async () => {
  const log = [];
  let ticker = setImmediate(function tick() {
    log.push(" ");
    ticker = setImmediate(tick);
  });
  const results = await Promise.all(["a", "b", "c"].map((name) => runInSlices(slow(name, 2, log))));
  clearImmediate(ticker);
  expect(results).toEqual(["a", "b", "c"]);
  expect(log.join("").trim().split(/ +/)).toEqual(["a", "a", "b", "c", "b", "c"]);
});

test("lets a step wait for a promise, and gives it the value or the failure", async () => {
  function* doubling(promise) {
    return 2 * (yield* waitFor(promise));
  }
  expect(await runInSlices(doubling(Promise.resolve(4)))).toBe(8);
  await expect(runInSlices(doubling(Promise.reject(new Error("no"))))).rejects.toThrow("no");
});
