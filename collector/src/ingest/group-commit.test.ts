import { expect, test } from "vitest";
import { UnstorableRows } from "../database/errors.js";
import { GroupCommit } from "./group-commit.js";

function committing(rowsPerCommit, check = (_rows) => {}) {
  const written = [];
  const write = async (rows) => {
    check([...rows]);
    written.push([...rows].join(""));
  };
  const commits = new GroupCommit({ rowsPerCommit, newGroup: () => [], write });
  return { written, commit: (batch) => commits.commit([...batch]) };
}

test("gathers whole batches in a group until it is full", async () => {
  const { written, commit } = committing(3);
  await Promise.all(["ab", "cd", "e", "", "f", "g", "h"].map(commit));
  expect(written).toEqual(["abcd", "efg", "h"]);
});

test("reports to each batch of a group its own rejected rows, and stores the rest", async () => {
  const { written, commit } = committing(100, (rows) => {
    if (rows.some((row) => row === row.toUpperCase())) throw new UnstorableRows("a capital");
  });
  const rejections = await Promise.all(["Ab", "c", "dEF", "A", "gh"].map(commit));
  expect(rejections.map((each) => each.map(({ row }) => row).join(""))).toEqual(["A", "", "EF", "A", ""]);
  expect(written.join("")).toBe("bcdgh");
});

test("fails the batches that wait behind a failed commit without trying them, and accepts later ones", async () => {
  const { written, commit } = committing(1, ([row]) => {
    if (row === "a") throw new Error("down");
  });
  const results = await Promise.allSettled(["a", "b", "c"].map(commit));
  expect(results.map(({ reason }) => reason?.message)).toEqual(["down", "down", "down"]);
  await commit("d");
  expect(written).toEqual(["d"]);
});
