import { expect, test } from "vitest";
import { MINUTE, SECOND } from "../time/micros.js";
import { evaluate, newState } from "./evaluate.js";
import { readRule } from "./rule.js";

/** An alert that counts the entries of a fake store, in which `world.entries` has the minute of each entry. */
function countingAlert(definition = {}) {
  const world = { entries: [], late: undefined, failure: undefined };
  const runPlan = async ({ selection: { from, to }, inputs }) => {
    if (world.failure) throw new Error(world.failure);
    const found = world.entries.filter((minute) => minute * MINUTE >= from && minute * MINUTE < to);
    const isOverTime = Object.values(inputs).some(({ kind }) => kind === "bucket");
    if (isOverTime) return found.map((minute) => ({ o0: minute * 60_000, o1: 1 }));
    return found.length > 0 ? [{ o0: found.length }] : [];
  };
  const rule = readRule({ name: "Errors", q: "level:error", ...definition });
  let state = newState(100 * MINUTE);
  const evaluateAt = async (minute) => {
    const alert = { id: "1", tenant: "default", rule, state, now: minute * MINUTE, time: minute * MINUTE };
    const result = await evaluate({ store: { reader: { runPlan } } }, { since: async () => world.late }, alert);
    state = result.state;
    return result;
  };
  const arriveLate = (...minutes) => {
    world.entries.push(...minutes);
    world.late = { from: minutes[0] * MINUTE, to: minutes.at(-1) * MINUTE + 1 };
  };
  return { world, evaluateAt, arriveLate };
}

test("fires for a past window into which entries arrived late, and only once", async () => {
  const { evaluateAt, arriveLate } = countingAlert();
  arriveLate(20, 21);
  expect((await evaluateAt(100)).changes).toMatchObject([
    { state: "firing", group: { values: { count: 2 }, window: { from: 20 * MINUTE, to: 25 * MINUTE } } },
  ]);
  expect((await evaluateAt(104)).changes).toEqual([]);
  expect((await evaluateAt(105)).changes).toMatchObject([{ state: "resolved" }]);
  arriveLate(22);
  expect((await evaluateAt(106)).changes).toEqual([]);
});

test("fires for late entries only if they last for the pending period", async () => {
  const { evaluateAt, arriveLate } = countingAlert({ for: "10m" });
  arriveLate(20);
  expect((await evaluateAt(100)).changes).toEqual([]);
  arriveLate(25, 30);
  expect((await evaluateAt(101)).changes).toMatchObject([{ state: "firing" }]);
});

test("catches up on the windows that it skipped while it was delayed", async () => {
  const { world, evaluateAt } = countingAlert();
  await evaluateAt(100);
  world.entries.push(110);
  expect((await evaluateAt(160)).changes).toMatchObject([{ state: "firing", group: { heldFrom: 110 * MINUTE } }]);
});

test.each([
  ["overlap", "1m", 0],
  ["do not overlap", "5m", 5 * SECOND],
])("leaves time for records in transit only if it must, when its windows %s", async (_, every, delay) => {
  const { state } = await countingAlert({ every }).evaluateAt(100);
  expect(state.checked.upTo).toBe(100 * MINUTE - delay);
});

test("keeps its groups when the query fails, fires on the second failure in a row, and recovers", async () => {
  const { world, evaluateAt } = countingAlert();
  const failure = (state) => [{ state, group: { labels: { problem: "query_failed" } } }];
  world.entries.push(99);
  await evaluateAt(100);
  world.failure = "The database is down.";
  expect((await evaluateAt(101)).changes).toMatchObject(failure("pending"));
  expect(await evaluateAt(102)).toMatchObject({
    changes: failure("firing"),
    state: { error: world.failure, groups: { "{}": { state: "firing" } } },
  });
  world.failure = undefined;
  const { changes, state } = await evaluateAt(103);
  expect([changes, state.error]).toMatchObject([failure("resolved"), undefined]);
});
