import { LifecycleManager, makeLogger } from "@logferry/logging";
import { parseJson } from "@logferry/logging/internal";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { BadRecord } from "../formats/parsed-record.js";
import { readCanonicalLine } from "./canonical-line.js";
import { readLine } from "./read-line.js";

const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }), fc.constantFrom("\0", "\ud800", "\\u0000", '"\\'));
const fields = fc.dictionary(text, fc.oneof(text, fc.bigInt(), fc.jsonValue({ maxDepth: 5 })), { maxKeys: 4 });

/** Lines as the real logger writes them. */
function loggedLines() {
  let last = "";
  const logging = new LifecycleManager({ severity: "trace", sinks: [(line) => (last = line.slice(0, -1))] });
  onTestFinished(() => logging.shutdown());
  const ids = fc.constantFrom({}, { trace_id: "a".repeat(32), span_id: "b".repeat(16), tag: "t" });
  return fc.tuple(fc.constantFrom("trace", "info", "fatal"), fields, ids, text).map(([level, some, more, message]) => {
    makeLogger("app")[level]({ ...some, ...more }, message);
    return last;
  });
}

const comparable = (draft) =>
  draft instanceof BadRecord ? "bad" : { ...draft, attributes: parseJson(draft.attributes) };
// A leading space changes nothing in JSON, but keeps a line off the fast path.
const slowly = (line) => readLine(` ${line}`);

test("reads the logger's lines by the fast path just as by the general one", () => {
  let fast = 0;
  fc.assert(
    fc.property(loggedLines(), (line) => {
      if (readCanonicalLine(line)) fast++;
      expect(comparable(readLine(line))).toEqual(comparable(slowly(line)));
    }),
  );
  expect(fast).toBeGreaterThan(50);
});

test("lets no damaged line through the fast path that the general one reads differently", () => {
  let fast = 0;
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom("", ...'"\\{}[],:0-e. \t'));
  fc.assert(
    fc.property(loggedLines(), fc.array(edit, { minLength: 10, maxLength: 10 }), (line, edits) => {
      for (const [position, removed, added] of edits) {
        const at = position % line.length;
        const damaged = (line.slice(0, at) + added + line.slice(at + removed)).toWellFormed();
        if (readCanonicalLine(damaged)) fast++;
        expect(comparable(readLine(damaged))).toEqual(comparable(slowly(damaged)));
      }
    }),
  );
  expect(fast).toBeGreaterThan(50);
});

test("turns any input into a reason, or into text that PostgreSQL can hold", () => {
  const keys = fc.constantFrom(
    "timestamp",
    "severity",
    "level",
    "body",
    "msg",
    "logger",
    "tag",
    "attributes",
    "err",
    "x",
  );
  const seen = { good: 0, bad: 0 };
  const records = fc.dictionary(keys, fc.oneof(text, fc.jsonValue(), fc.dictionary(text, text))).map(JSON.stringify);
  fc.assert(
    fc.property(fc.oneof(records, records, fc.json(), text), (line) => {
      const draft = readLine(line);
      seen[draft instanceof BadRecord ? "bad" : "good"]++;
      if (draft instanceof BadRecord) {
        expect(draft.message).toMatch(/^The .*\.$/s);
        return;
      }
      const strings = [draft.message, draft.component, draft.tag ?? ""];
      JSON.parse(draft.attributes, (key, value) => strings.push(key, typeof value === "string" ? value : ""));
      expect(strings.filter((each) => each.includes("\0") || !each.isWellFormed())).toEqual([]);
      expect(draft.timestamp === undefined || Number.isInteger(draft.timestamp)).toBe(true);
    }),
    { numRuns: 1000 },
  );
  expect(Math.min(seen.good, seen.bad)).toBeGreaterThan(50);
});
