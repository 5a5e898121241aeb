import { expect, test } from "vitest";
import { MINUTE } from "../time/micros.js";
import { advance, keyOf } from "./groups.js";

const KEY = keyOf({ route: "/a" });

function match(route, minute, changes = {}) {
  const window = { from: (minute - 5) * MINUTE, to: minute * MINUTE };
  return { labels: { route }, values: { count: minute }, summary: "", page: {}, window, ...changes };
}

/** Evaluates once a minute, from minute 10. Each item of `minutes` has the routes that match in that minute. */
function evaluateEachMinute(minutes, pendingMinutes) {
  let groups = {};
  const log = [];
  for (const [index, routes] of minutes.entries()) {
    const minute = 10 + index;
    const matches = routes.map((route) => match(route, minute));
    const next = advance(groups, matches, minute * MINUTE, pendingMinutes * MINUTE, () => `id ${minute}`);
    groups = next.groups;
    log.push(...next.changes.map(({ state, group }) => `${minute} ${group.labels.route} ${state}`));
  }
  return { groups, log };
}

test("a group is pending for the pending period, then fires, and resolves when it stops matching", () => {
  expect(evaluateEachMinute([["/a"], ["/a"], ["/a"], ["/a"], [], []], 2)).toEqual({
    groups: {},
    log: ["10 /a pending", "12 /a firing", "14 /a resolved"],
  });
});

test("with no pending period, each group fires at once and resolves separately", () => {
  expect(evaluateEachMinute([["/a"], ["/a", "/b"], ["/b"]], 0).log).toEqual([
    "10 /a firing",
    "11 /b firing",
    "12 /a resolved",
  ]);
});

test("a pending group that misses one evaluation is not resolved, and starts its pending period again", () => {
  expect(evaluateEachMinute([["/a"], ["/a"], [], ["/a"], ["/a"], ["/a"]], 2).log).toEqual([
    "10 /a pending",
    "13 /a pending",
    "15 /a firing",
  ]);
});

test("a group that keeps firing has its latest values, and keeps its start times and its change id", () => {
  expect(evaluateEachMinute([["/a"], ["/a"], ["/a"]], 1).groups[KEY]).toMatchObject({
    values: { count: 12 },
    since: 10 * MINUTE,
    heldFrom: 5 * MINUTE,
    firedAt: 11 * MINUTE,
    changeId: "id 11",
  });
});

test("a firing group keeps its notification state, and keeps firing when the pending period is raised", () => {
  const { groups } = evaluateEachMinute([["/a"]], 0);
  const told = { noticeId: "sent", at: 0, refreshedAt: 0, receivers: ["chat"] };
  const next = advance({ [KEY]: { ...groups[KEY], told } }, [match("/a", 11)], 11 * MINUTE, 60 * MINUTE, () => "");
  expect(next).toMatchObject({ changes: [], groups: { [KEY]: { state: "firing", told } } });
});

test("a match in late records skips the pending period, and fires until its hold ends", () => {
  const step = (groups, matches, minute) => advance(groups, matches, minute * MINUTE, 60 * MINUTE, () => "");
  const { groups, changes } = step({}, [match("/a", 10, { heldUntil: 105 * MINUTE })], 100);
  expect(changes).toMatchObject([{ state: "firing" }]);
  expect(step(groups, [], 104)).toEqual({ groups, changes: [] });
  expect(step(groups, [], 105).changes).toMatchObject([{ state: "resolved" }]);
});

test("labels that differ only after 200 characters are one group", () => {
  const long = "x".repeat(200);
  const { groups, log } = evaluateEachMinute([[`${long}1`, `${long}2`]], 0);
  expect(log).toHaveLength(1);
  expect(Object.values(groups)).toMatchObject([{ labels: { route: `${long.slice(1)}…` } }]);
});
