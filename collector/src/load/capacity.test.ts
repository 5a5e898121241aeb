import { expect, test } from "vitest";
import { Capacity } from "./capacity.js";

const MB = 2 ** 20;

test.each([
  ["has room beside a trickle of others", 1000, "fits"],
  ["is told to retry beside another large one", 10 * MB, "overloaded"],
])("a request that is larger than the whole budget %s", async (_what, otherBytes, expected) => {
  const capacity = new Capacity(2500);
  const outcome = await capacity.reserve(async (other) => {
    other.add(otherBytes);
    return capacity.reserve(async (large) => large.add(80 * MB)).catch((error) => error.code);
  });
  expect(outcome ?? "fits").toBe(expected);
});
