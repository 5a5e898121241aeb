import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson, stringifyJson } from "./json.js";

test("keeps every digit of a long integer, and leaves digits in strings and fractions alone", () => {
  const text = '{"id":-9223372036854775807,"text":"a\\":12345678901234567890","list":[18446744073709551615,0.5]}';
  expect(parseJson(text)).toEqual({
    id: -(2n ** 63n - 1n),
    text: 'a":12345678901234567890',
    list: [2n ** 64n - 1n, 0.5],
  });
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test("prints what it parsed, for any value beside any long integer", () => {
  fc.assert(
    fc.property(fc.jsonValue(), fc.bigInt(), (value, integer) => {
      const text = `[${JSON.stringify(value)},${integer}]`;
      expect(stringifyJson(parseJson(text))).toBe(text);
    }),
  );
});
