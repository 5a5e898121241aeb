import { expect, test } from "vitest";
import { backgroundPace } from "./background-pace.js";

/** Paces against an ingest that is busy for the given fraction of each sample, and then all the time. */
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

test("allows a full step immediately while nothing is written", async () => {
  const { waits, pace } = paceWith([]);
  expect([await pace(), waits]).toEqual([1, []]);
});

test("waits until ingest has time to spare", async () => {
  const { capacity, waits, pace } = paceWith([1, 0.97, 0.8]);
  capacity.busyMs = 1;
  expect([await pace(), waits.length]).toEqual([1, 3]);
});

test("eventually allows a small step, however busy ingest stays", async () => {
  const { capacity, pace } = paceWith([]);
  capacity.busyMs = 1;
  expect(await pace()).toBe(1 / 8);
});
