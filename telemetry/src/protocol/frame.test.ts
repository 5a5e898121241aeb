import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeFrame, encodeFrame } from "./frame.js";

test("writes its header big-endian", () => {
  const frame = encodeFrame({ type: 0x5001, flags: 1, correlationId: 0x01020304 }, [Buffer.from("{}")]);
  expect(Buffer.from(frame).toString("hex")).toBe("50010001010203047b7d");
});

test("decodes what it encodes, wherever the bytes lie in their buffer", () => {
  const header = fc.record({
    type: fc.nat(0xffff),
    flags: fc.nat(0xffff),
    correlationId: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  });
  fc.assert(
    fc.property(header, fc.array(fc.uint8Array()), fc.nat(9), (written, parts, offset) => {
      const message = Buffer.concat([Buffer.alloc(offset), encodeFrame(written, parts)]).subarray(offset);
      expect(decodeFrame(message)).toEqual({ ...written, payload: Buffer.concat(parts) });
    }),
  );
});

test("reads any bytes as a frame that encodes to them again, unless they are shorter than a header", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 20 }), (bytes) => {
      const frame = decodeFrame(bytes);
      expect(frame && encodeFrame(frame, [frame.payload])).toEqual(bytes.length < 8 ? undefined : bytes);
    }),
  );
});
