import { expect, test } from "vitest";
import { LIMITS } from "../limits/limits.js";
import { SECOND } from "../time/micros.js";
import { findGroups } from "./find-groups.js";

const START = Date.UTC(2026, 0, 15) * 1000;
const SELECTION = { tenant: "default", from: START, to: START + 600 * SECOND, conditions: [] };

/** A store that has an error at each of some times, and reaches its limit of bytes in a read that covers over two. */
function readerOf(times) {
  const variantOf = (time) => ({ o0: 1, o1: time / 1000, o2: time / 1000, o3: 1, o4: "shop", o5: "failed", bytes: 1 });
  return {
    async runPlan({ selection: { from, to }, outputs }) {
      const asksForCounts = outputs.length === 2;
      if (asksForCounts) return [{ o0: START / 1000, o1: times.length }];
      const rows = times.filter((time) => time >= from && time < to).map(variantOf);
      return rows.length > 2 ? [rows[0], { ...rows[1], bytes: LIMITS.pageBytes + 1 }] : rows;
    },
  };
}

test("splits a range that one read cannot hold, and so counts every error", async () => {
  const times = [0, 0.2, 0.4, 0.6, 0.8].map((seconds) => START + seconds * SECOND);
  expect(await findGroups(readerOf(times), SELECTION)).toMatchObject({ groups: [{ count: 5 }], truncated: false });
});

test("says that the result is cut when one millisecond has more than a read can hold", async () => {
  expect(await findGroups(readerOf([START, START, START]), SELECTION)).toMatchObject({
    groups: [{ count: 2 }],
    truncated: true,
  });
});
