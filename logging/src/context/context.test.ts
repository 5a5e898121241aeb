import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { getContext, LifecycleManager, makeLogger, withContext } from "../index.js";
import { recordLogs } from "../testing.js";

const log = makeLogger("app");
const attributesOf = async (work) => (await recordLogs(work)).map(({ attributes }) => attributes);

test("puts typed fields on what any logger logs within it, and keeps two contexts apart", async () => {
  const handle = (user, delayMs) =>
    withContext({ user, admin: false, team: { id: user } }, async () => {
      await sleep(delayMs);
      makeLogger("other").child({ step: 1 }).info("within");
    });
  expect(
    await attributesOf(async () => {
      await Promise.all([handle(1, 20), handle(2, 1)]);
      log.info("outside");
    }),
  ).toEqual([
    { step: 1, user: 2, admin: false, team: { id: 2 } },
    { step: 1, user: 1, admin: false, team: { id: 1 } },
    undefined,
  ]);
});

test("lets an inner context, a child and the call win in turn, and writes each key once", () => {
  const lines = [];
  const manager = new LifecycleManager({ sinks: [(line) => lines.push(line)], redact: ["password"] });
  onTestFinished(() => manager.shutdown());
  const outer = { a: "outer", b: "outer", c: "outer", d: "outer", tag: "audit", password: "secret" };
  const context = withContext(outer, () =>
    withContext({ b: "inner", c: "inner" }, () => {
      log.child({ c: "child", d: "child" }).info({ d: "call" }, "m");
      return getContext();
    }),
  );
  expect(lines[0]).toContain(
    '"tag":"audit","attributes":{"c":"child","d":"call","a":"outer","b":"inner","password":"[Redacted]"}}',
  );
  expect([context, getContext()]).toEqual([{ ...outer, b: "inner", c: "inner" }, {}]);
});

test("names the expected arguments when it is called wrongly", () => {
  expect(() => withContext(() => {}, {})).toThrow("an object of fields, and then a function");
});
