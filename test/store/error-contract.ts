import { expect, test } from "vitest";
import { findExamples } from "../../collector/dist/error-groups/error-groups.js";
import { errorsOf, findGroups } from "../../collector/dist/error-groups/find-groups.js";
import { DAY, HOUR } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { producer, TODAY, uuid } from "./rows.js";

/** What every store must do for error groups. */
export function errorContract(fresh) {
  test("groups the errors of any sender, with their times, versions, trend and example", async () => {
    const { store } = await fresh();
    const start = TODAY - 2 * DAY;
    const make = producer({ resource: { id: uuid(1), json: '{"service.version":"1.0"}' } });
    const stack = (line) => `TypeError: no cart ${line}\n    at pay (/app/src/pay.js:${line}:1)`;
    const failure = (hours, attributes, more) =>
      make({ timestamp: start + hours * HOUR + 1, level: "error", attributes: JSON.stringify(attributes), ...more });
    await store.writer.append([
      ...range(3).map(() => failure(0, { "exception.type": "TypeError", "exception.stacktrace": stack(1) })),
      failure(5, { error: { type: "TypeError", stack_trace: stack(2) } }, { sourceName: "shop" }),
      failure(23, { stack: stack(3) }, { level: "fatal" }),
      failure(23, { fingerprint: ["db", 1] }, { message: "a" }),
      failure(2, { fingerprint: ["db", 1] }, { message: "b" }),
      failure(3, { stack: stack(4) }, { level: "warn" }),
    ]);
    const selection = errorsOf({ tenant: "default", from: start, to: start + DAY, conditions: [] });
    const groups = (await findGroups(store.reader, selection)).groups.sort((a, b) => b.count - a.count);
    const trend = range(24).map((hour) => ({ 0: 3, 5: 1, 23: 1 })[hour] ?? 0);
    expect(groups).toMatchObject([
      {
        title: "TypeError: no cart 3",
        culprit: "pay in pay",
        count: 5,
        first: start + 1,
        last: start + 23 * HOUR + 1,
        trend,
      },
      { title: "a", grouped_by: "fingerprint", count: 2 },
    ]);
    expect([...groups[0].occurrences.keys()].sort()).toEqual(['["billing","1.0"]', '["shop","1.0"]']);
    const examples = await findExamples(store.reader, selection, groups);
    expect(groups.map(({ id }) => examples.get(id).level)).toEqual(["fatal", "error"]);
  });
}
