import fc from "fast-check";
import { expect, test } from "vitest";
import { Zone } from "../../time/zone.js";
import { parseQuery } from "./parse.js";
import { QuerySyntaxError } from "./scanner.js";

const parse = (query) => parseQuery(query, Zone.utc);
const contains = (text) => ({ kind: "contains", text });

test("binds NOT tighter than AND, and AND tighter than OR", () => {
  expect(parse("a -b OR c")).toEqual([
    {
      kind: "or",
      conditions: [
        { kind: "and", conditions: [contains("a"), { kind: "not", condition: contains("b") }] },
        contains("c"),
      ],
    },
  ]);
});

test.each([
  "http://host/a?b",
  "10:30:45",
  "well-known",
  "or",
  "NOTICE",
  "-",
  "100%",
  "a|b",
  "|",
  "/api/",
  "a~b",
  "~ann",
  "*:",
  "*://x",
])("takes %s as a word", (word) => {
  expect(parse(word)).toEqual([contains(word)]);
});

test.each([
  ['ok "open', 3, "This quote is not closed."],
  ["(a OR b", 0, "This parenthesis is not closed."],
  ["a) b", 1, "This parenthesis was not opened."],
  ["a OR", 4, "is missing here"],
  ["status: 500", 7, "A value must follow :"],
  ["status >= 500", 7, "An operator must touch"],
  ["level>=loud", 7, "A level is one of"],
  ["a service>b", 2, "but not service"],
  ["session_id:7", 11, "is a UUID"],
  ['a~"(x"', 2, "Unterminated group"],
  ['~"(a)\\1"', 1, "cannot refer back"],
  ['~"a(?=b)"', 1, "cannot look ahead"],
  ['~"(a{200}){200}"', 1, "limit of 400"],
  ['~"a{250}" ~"b{250}"', 11, "limit of 400"],
  ["a | stats count()", 2, "looks like a pipeline"],
  ["(".repeat(5000), 200, "limit of 200"],
])("reports the position of the error in %.20s", (query, position, problem) => {
  expect(() => parse(query)).toThrow(expect.objectContaining({ position, message: expect.stringContaining(problem) }));
});

test("parses any text to conditions, or throws a syntax error whose position is within it", () => {
  const unit = fc.constantFrom(...'a1 ()"\\-*:=!<>.~[|', "OR", "NOT", "level", "timestamp");
  fc.assert(
    fc.property(fc.string({ unit }), (query) => {
      let conditions: unknown[];
      try {
        conditions = parse(query);
      } catch (error) {
        expect([error instanceof QuerySyntaxError, error.position <= query.length]).toEqual([true, true]);
        return;
      }
      expect(conditions.length > 0).toBe(query.trim() !== "");
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ['!~"a+"', '-message~"a+"'],
  ["component:*", 'component!=""'],
])("takes %s for %s", (short, long) => {
  expect(parse(short)).toEqual(parse(long));
});
