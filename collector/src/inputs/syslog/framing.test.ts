import fc from "fast-check";
import { expect, test } from "vitest";
import { Framer } from "./framing.js";

function split(bytes, sizes) {
  const framer = new Framer();
  const messages = [];
  for (let at = 0, n = 0; at < bytes.length; n++) {
    const size = sizes[n % sizes.length];
    messages.push(...framer.push(bytes.subarray(at, at + size)));
    at += size;
  }
  return [...messages, ...framer.end()].map(String);
}

const textOf = (...parts) => fc.array(fc.constantFrom(...parts), { minLength: 1 }).map((chosen) => chosen.join(""));
const counted = textOf("a", "\n", "12 <", "é").map((text) => [
  `<13>${text}`,
  `${Buffer.byteLength(text) + 4} <13>${text}`,
]);
const ended = fc
  .tuple(fc.constantFrom("<13>", "404 not", "2026-01"), textOf("a", " ", "7", "é"), fc.constantFrom("\n", "\0", "\n\0"))
  .map(([start, text, end]) => [start + text, start + text + end]);

test("finds the same messages in any mix of framings, however the stream is cut", () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(fc.oneof(counted, ended)), sizes, (messages, cuts) => {
      const bytes = Buffer.from(messages.map(([, framed]) => framed).join(""));
      expect(split(bytes, cuts)).toEqual(messages.map(([message]) => message));
    }),
  );
});

test("keeps 1 MiB whole, cuts a longer message between characters, and goes on after it", () => {
  const fits = `<1>${"x".repeat(2 ** 20 - 3)}`;
  const longer = `<13>${"é".repeat(2 ** 20)}`;
  const [whole, cut, next] = split(Buffer.from(`${fits}\n${Buffer.byteLength(longer)} ${longer}12`), [65_536]);
  expect([whole === fits, Buffer.byteLength(cut), cut.slice(-2), next]).toEqual([true, 2 ** 20 - 1, "é…", "12"]);
});
