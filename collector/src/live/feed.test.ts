import { expect, test } from "vitest";
import { Feed, GAP } from "./feed.js";

const MB = 2 ** 20;

test("drops its oldest items beyond 32 MB, after its readers have been called", () => {
  const feed = new Feed();
  feed.add([{ bytes: 16 * MB }, { bytes: 16 * MB }]);
  const seen = [];
  feed.readers.add(() => seen.push([feed.start, feed.end]));
  feed.add([GAP]);
  expect(seen).toEqual([[0, 3]]);
  expect([feed.start, feed.at(0), feed.at(1), feed.at(2)]).toEqual([1, undefined, { bytes: 16 * MB }, GAP]);
});

test("does not reuse numbers after it is cleared, so a reader can tell that it missed items", () => {
  const feed = new Feed();
  feed.add([{ bytes: 1 }]);
  feed.clear();
  feed.add([{ bytes: 2 }]);
  expect([feed.start, feed.at(0), feed.at(1)]).toEqual([1, undefined, { bytes: 2 }]);
});
