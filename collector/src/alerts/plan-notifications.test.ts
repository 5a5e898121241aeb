import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { MINUTE, toIso } from "../time/micros.js";
import { advance } from "./groups.js";
import { Links } from "./links.js";
import { planNotifications } from "./plan-notifications.js";
import { durationsOf, readRule } from "./rule.js";

const silence = (changes) => ({ alert: null, labels: {}, ...changes });

/** Returns a function that evaluates an alert at a minute, with some routes matching, and returns the plan. */
function alertWith(definition = {}) {
  let groups = {};
  return async (minute, routes, { silences = [], entries, ...edits } = {}) => {
    const rule = readRule({ name: "Errors", q: "level:error", receivers: ["chat"], ...definition, ...edits });
    const time = minute * MINUTE;
    const window = { from: time - 5 * MINUTE, to: time };
    const matches = routes.map((route) => ({ labels: { route }, values: {}, summary: "", page: {}, window, entries }));
    const next = advance(groups, matches, time, durationsOf(rule).for, randomUUID);
    const result = { state: { groups: next.groups }, changes: next.changes, matches };
    const plan = await planNotifications({ id: "1", tenant: "default", rule, time }, result, silences, new Links());
    groups = plan.groups;
    return { ...plan, sent: plan.notifications.map(({ notification, receivers }) => ({ ...notification, receivers })) };
  };
}

test("notifies once when a group fires and once when it resolves, under the ids of those changes", async () => {
  const evaluate = alertWith({ for: "1m" });
  expect((await evaluate(10, ["/a"])).sent).toEqual([]);
  const firing = await evaluate(11, ["/a"]);
  expect((await evaluate(12, ["/a"])).sent).toEqual([]);
  const resolved = await evaluate(13, []);
  const shared = { started_at: toIso(11 * MINUTE), group_id: firing.sent[0].group_id, receivers: ["chat"] };
  expect([...firing.sent, ...resolved.sent]).toMatchObject([
    { ...shared, id: firing.changes[0].id, status: "firing", repeat: false, ended_at: null },
    { ...shared, id: resolved.changes[0].id, status: "resolved", ended_at: toIso(13 * MINUTE) },
  ]);
});

test("sends a reminder with a new id after each repeat interval", async () => {
  const evaluate = alertWith({ repeat: "1h" });
  const [first] = (await evaluate(10, ["/a"])).sent;
  expect((await evaluate(69, ["/a"])).sent).toEqual([]);
  expect((await evaluate(70, ["/a"])).sent).toMatchObject([{ repeat: true, id: expect.not.stringMatching(first.id) }]);
  expect((await evaluate(129, ["/a"])).sent).toEqual([]);
});

test("sends no reminder when repeat is off", async () => {
  const evaluate = alertWith({ repeat: "off" });
  expect((await evaluate(10, ["/a"])).sent).toHaveLength(1);
  expect((await evaluate(100_000, ["/a"])).sent).toEqual([]);
});

test("refreshes a firing notification once a minute, for receivers that expire alerts", async () => {
  const evaluate = alertWith();
  const [{ id }] = (await evaluate(10, ["/a"])).sent;
  const refreshed = [];
  for (const minute of [10.5, 11, 11.5]) refreshed.push((await evaluate(minute, ["/a"])).refreshed);
  expect(refreshed).toEqual([[], [id], []]);
});

test.each([
  ["every alert", {}, []],
  ["this alert", { alert: "Errors" }, []],
  ["another alert", { alert: "Other" }, ["/a", "/b"]],
  ["one group", { labels: { route: "/a" } }, ["/b"]],
  ["labels that match only in part", { labels: { route: "/a", host: "web" } }, ["/a", "/b"]],
])("applies a silence of %s", async (_, scope, notified) => {
  const { sent } = await alertWith()(10, ["/a", "/b"], { silences: [silence(scope)] });
  expect(sent.map(({ labels }) => labels.route)).toEqual(notified);
});

test("notifies after a silence ends, but never about a group that fired and resolved within it", async () => {
  const evaluate = alertWith();
  await evaluate(10, ["/a", "/b"], { silences: [silence()] });
  expect((await evaluate(11, ["/a"])).sent).toMatchObject([
    { labels: { route: "/a" }, status: "firing", repeat: false },
  ]);
});

test("sends a resolved notification to every receiver that was notified, even during a silence", async () => {
  const evaluate = alertWith({ repeat: "1m" });
  await evaluate(10, ["/a"]);
  await evaluate(11, ["/a"], { receivers: ["pager"] });
  expect((await evaluate(12, [], { receivers: ["mail"], silences: [silence()] })).sent).toMatchObject([
    { status: "resolved", receivers: ["chat", "pager"] },
  ]);
});

test("includes sample entries, with their errors' messages, for the first 20 groups", async () => {
  const entries = async () => [{ message: "request failed", attributes: { err: { message: "no cart" } } }];
  const routes = Array.from({ length: 21 }, (_, n) => `/${n}`);
  const { sent } = await alertWith()(10, routes, { entries });
  expect(sent.map((each) => each.entries[0]?.message)).toEqual([
    ...Array(20).fill("request failed: no cart"),
    undefined,
  ]);
});

test("still notifies when the sample entries cannot be read", async () => {
  const { sent } = await alertWith()(10, ["/a"], { entries: () => Promise.reject(new Error("timeout")) });
  expect(sent).toMatchObject([{ status: "firing", entries: [] }]);
});
