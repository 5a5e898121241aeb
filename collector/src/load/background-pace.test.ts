import { expect, test } from "vitest";
import { backgroundPace } from "./background-pace.js";

/** A pace beside an ingest that is busy for some share of each sample, and then for all of the time. */
function paceWith(busyShares) {
  const capacity = { busyMs: 0 };
  const waits = [];
  const pace = backgroundPace(capacity, {
    now: () => waits.reduce((sum, ms) => sum + ms, 0),
    sleep: async (ms) => {
      capacity.busyMs += ms * (busyShares[waits.length] ?? 1);
      waits.push(ms);
    },
  });
  return { capacity, waits, pace };
}

test("lets a full step go at once while nothing is written", async () => {
  const { waits, pace } = paceWith([]);
  expect([await pace(), waits]).toEqual([1, []]);
});

test("waits until ingest has time to spare", async () => {
  const { capacity, waits, pace } = paceWith([1, 0.97, 0.8]);
  capacity.busyMs = 1;
  expect([await pace(), waits.length]).toEqual([1, 3]);
});

test("lets a small step go in the end, however busy ingest stays", async () => {
  const { capacity, pace } = paceWith([]);
  capacity.busyMs = 1;
  expect(await pace()).toBe(1 / 8);
});
