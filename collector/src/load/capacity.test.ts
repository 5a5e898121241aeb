import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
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

describe("while the collector is far behind", () => {
  /** Uses up the capacity until the returned function is called. */
  function fill(capacity) {
    let finish: () => void;
    const finished = capacity.reserve((reservation) => {
      reservation.add(20 * MB);
      return new Promise((resolve) => (finish = resolve));
    });
    return () => {
      finish();
      return finished;
    };
  }

  test("uploads wait, and then proceed in order, as many as there is room for", async () => {
    const capacity = new Capacity(2500);
    const makeRoom = fill(capacity);
    const started = [];
    const finishers = [];
    const uploads = [1, 2, 3, 4].map((number) =>
      capacity.reserve(async (reservation) => {
        await reservation.waitForRoom();
        reservation.add(7 * MB);
        started.push(number);
        if (number <= 2) await new Promise((resolve) => finishers.push(resolve));
      }),
    );
    await manyTurns();
    expect(started).toEqual([]);
    await makeRoom();
    await manyTurns();
    expect(started).toEqual([1, 2]);
    for (const finish of finishers) finish();
    await manyTurns();
    expect(started).toEqual([1, 2, 3, 4]);
    await Promise.all(uploads);
  });

  test("200 uploads wait, and no more", async () => {
    const capacity = new Capacity(2500);
    const makeRoom = fill(capacity);
    const started = [];
    const uploads = Array.from({ length: 201 }, (_, index) =>
      capacity.reserve((reservation) => reservation.waitForRoom().then(() => started.push(index))),
    );
    await manyTurns();
    expect(started).toEqual([200]);
    await Promise.all([makeRoom(), ...uploads]);
  });

  test("an upload proceeds after five seconds even without room", async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const capacity = new Capacity(2500);
    fill(capacity);
    const resume = vi.fn();
    capacity.reserve((reservation) => reservation.waitForRoom().then(resume));
    await vi.advanceTimersByTimeAsync(4999);
    expect(resume).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    expect(resume).toHaveBeenCalled();
  });
});

test("a slow upload keeps no other waiting", async () => {
  const capacity = new Capacity(2500);
  const outcome = await capacity.reserve(async (slow) => {
    slow.buffer(15 * MB);
    const other = capacity.reserve((reservation) => reservation.waitForRoom());
    return Promise.race([other.then(() => "went on"), manyTurns()]);
  });
  expect(outcome).toBe("went on");
});

async function manyTurns() {
  for (let turn = 0; turn < 10; turn++) await nextTurn();
}
