import fc from "fast-check";
import { expect, test } from "vitest";
import { CopyWriter } from "./copy-writer.js";

const int64 = (value) => Buffer.from(BigInt.asUintN(64, value).toString(16).padStart(16, "0"), "hex");
const text = fc.string({
  unit: fc.oneof(fc.string({ minLength: 1, maxLength: 1 }), fc.constantFrom("é", "語", "😀")),
  maxLength: 90,
  size: "max",
});

/** A writer's method, its argument, and the bytes that PostgreSQL's binary format has for that. */
const field = fc.oneof(
  fc.option(text).map((value) => ["text", value, value === null ? null : Buffer.from(value)]),
  text.map((value) => ["jsonb", value, Buffer.from(`\u0001${value}`)]),
  fc.maxSafeInteger().map((value) => ["bigint", value, int64(BigInt(value))]),
  fc.maxSafeNat().map((value) => ["timestamp", value, int64(BigInt(value) - 946_684_800_000_000n)]),
  fc.option(fc.uuid()).map((value) => ["uuid", value, value && Buffer.from(value.replaceAll("-", ""), "hex")]),
);

function decode(data) {
  expect(data.toString("hex", 0, 19)).toBe("5047434f50590aff0d0a000000000000000000");
  const rows = [];
  let at = 19;
  for (let count = data.readInt16BE(at); count !== -1; count = data.readInt16BE(at)) {
    at += 2;
    rows.push(
      Array.from({ length: count }, () => {
        const length = data.readInt32BE(at);
        at += 4 + Math.max(length, 0);
        return length === -1 ? null : data.subarray(at - length, at);
      }),
    );
  }
  expect(at + 2).toBe(data.length);
  return rows;
}

test("writes any rows in the binary format, while its buffer grows and when it is used again", () => {
  fc.assert(
    fc.property(fc.array(fc.array(fc.array(field)), { minLength: 2, maxLength: 2 }), (copies) => {
      const writer = new CopyWriter(1);
      for (const rows of copies) {
        writer.begin();
        for (const row of rows) {
          writer.row(row.length);
          for (const [method, value] of row) writer[method](value);
        }
        expect(decode(writer.end())).toEqual(rows.map((row) => row.map(([, , bytes]) => bytes)));
      }
    }),
  );
});
