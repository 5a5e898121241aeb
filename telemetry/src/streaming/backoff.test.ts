import { expect, test } from "vitest";
import { Backoff } from "./backoff.js";

const delays = (backoff) => Array.from({ length: 9 }, () => backoff.next());

test("doubles up to ten seconds, varies by half, and starts again after a reset", () => {
  const longest = new Backoff(() => 1);
  expect(delays(longest)).toEqual([100, 200, 400, 800, 1600, 3200, 6400, 10_000, 10_000]);
  expect(delays(new Backoff(() => 0))).toEqual([50, 100, 200, 400, 800, 1600, 3200, 5000, 5000]);
  longest.reset();
  expect(longest.next()).toBe(100);
});
