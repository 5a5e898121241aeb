import { expect, test } from "vitest";
import { MINUTE } from "../time/micros.js";
import { windowsToRevisit } from "./late-windows.js";

const minutes = (from, to) => ({ from: from * MINUTE, to: to * MINUTE });

/** The five-minute windows, in minutes, that are chosen when a store has `counts` entries in some minutes. */
async function windowsFor(counts, arrived, watched = minutes(0, 1000)) {
  const rows = Object.entries(counts).map(([minute, count]) => ({ o0: Number(minute) * 60_000, o1: count }));
  const selection = { tenant: "default", conditions: [], ...watched };
  const windows = await windowsToRevisit({ runPlan: async () => rows }, selection, arrived, 5 * MINUTE);
  return windows.map(({ from, to }) => [from / MINUTE, to / MINUTE]);
}

test("chooses the windows with the most entries first, and none that overlap", async () => {
  expect(await windowsFor({ 10: 1, 14: 5, 18: 5, 30: 7 }, minutes(10, 31))).toEqual([
    [14, 19],
    [30, 35],
  ]);
});

test("chooses only windows that overlap the late entries", async () => {
  expect(await windowsFor({ 10: 9, 18: 1, 40: 9 }, minutes(20, 21))).toEqual([[18, 23]]);
});

test("moves a window back so that it does not extend into the future", async () => {
  expect(await windowsFor({ 58: 1 }, minutes(55, 59), minutes(0, 60))).toEqual([[55, 60]]);
});

test("chooses at most the 24 busiest windows", async () => {
  const counts = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [n * 10, n + 1]));
  const windows = await windowsFor(counts, minutes(0, 300));
  expect([windows.length, windows[0], windows.at(-1)]).toEqual([24, [290, 295], [60, 65]]);
});
