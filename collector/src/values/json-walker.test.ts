import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { depthChange, endOfContainer, endOfString, endOfValue } from "./json-walker.js";

describe("endOfValue", () => {
  test.each([
    ["a string", '"a,b"', ","],
    ["a string with an escaped quote", String.raw`"a\"b"`, "]"],
    ["a string that ends in an escaped backslash", String.raw`"a\\"`, '"'],
    ["a number before a comma", "-1.5e3", ",2"],
    ["a number before white space", "7", "\n}"],
    ["a literal before a bracket", "null", "]"],
    ["an object with brackets in its strings", '{"}":["]",{}]}', "}"],
    ["an object that is not valid JSON", "{body:1]", ","],
    ["nothing", "", "]"],
  ])("finds the end of %s", (_what, value, rest) => {
    expect(endOfValue(`[ ${value}${rest}`, 2)).toBe(2 + value.length);
  });

  test.each(["", "12", '"a', '"a\\', '"a\\"', '{"a":[1]', '["]'])("finds no end in the cut-off %j", (text) => {
    expect([endOfValue(text, 0), endOfValue(Buffer.from(text), 0)]).toEqual([undefined, undefined]);
  });

  test("counts code units in a string, and bytes in a buffer", () => {
    expect([endOfValue('"é😀",', 0), endOfValue(Buffer.from('"é😀",'), 0)]).toEqual([5, 8]);
  });

  test("handles nesting that would overflow a recursive parser's stack", () => {
    expect(endOfValue("[".repeat(100_000) + "]".repeat(100_000), 0)).toBe(200_000);
  });
});

test("ends an unclosed string at a line feed only when asked to", () => {
  const broken = '{"a\n},{}';
  const options = { lineFeedEndsString: true };
  expect([endOfString(broken, 1), endOfContainer(broken, 0)]).toEqual([undefined, undefined]);
  expect([endOfString(broken, 1, options), endOfContainer(broken, 0, options)]).toEqual([4, 5]);
});

test.each([
  ['{"a": [', 2],
  ['"a": "{[",', 0],
  ["}, {", 0],
  ["]}", -2],
  ['{"cut off [', 1],
])("the fragment %s changes the depth by %i", (fragment, change) => {
  expect(depthChange(fragment)).toBe(change);
});

describe("agrees with JSON.parse", () => {
  const punctuation = fc.string({ unit: fc.constantFrom(...'"\\{}[], \né😀') });
  const value = fc.oneof(fc.jsonValue({ stringUnit: "binary" }), fc.dictionary(punctuation, fc.array(punctuation)));
  const print = ([item, indent]) => JSON.stringify(item, null, indent);
  const json = fc.tuple(value, fc.nat(2)).map(print);
  const container = fc.tuple(fc.array(value, { maxLength: 3 }), fc.nat(2)).map(print);

  test.each([
    ["a string", (text) => text],
    ["UTF-8 bytes", (text) => Buffer.from(text)],
  ])("on the items of an array in %s", (_source, encode) => {
    fc.assert(
      fc.property(fc.array(json, { minLength: 1, maxLength: 4 }), (items) => {
        const document = `[${items.join()}]`;
        const source = encode(document);
        const found = [];
        for (let start = 1; start < source.length; ) {
          const end = endOfValue(source, start);
          found.push(JSON.parse(source.slice(start, end).toString()));
          start = end + 1;
        }
        expect(found).toEqual(JSON.parse(document));
      }),
    );
  });

  test("that a cut-off array is incomplete", () => {
    fc.assert(
      fc.property(container, fc.nat(), (text, cut) => {
        const start = text.slice(0, 1 + (cut % (text.length - 1)));
        expect(() => JSON.parse(start)).toThrow(SyntaxError);
        expect([endOfContainer(start, 0), depthChange(start) > 0]).toEqual([undefined, true]);
        expect([endOfContainer(text, 0), depthChange(text)]).toEqual([text.length, 0]);
      }),
    );
  });
});
