import { parseSpanId, parseTraceId } from "@logferry/logging/internal";
import { expect, test } from "vitest";
import { generateSpanId, generateTraceId } from "./ids.js";

test.each([
  ["trace", generateTraceId, parseTraceId, 32],
  ["span", generateSpanId, parseSpanId, 16],
])("%s ids are distinct and parse in either case, and other text does not", (_kind, generate, parse, digits) => {
  const ids = Array.from({ length: 1000 }, () => generate());
  expect(new Set(ids.map((id) => id.slice(0, 12))).size).toBe(1000);
  expect(ids.map((id) => parse(id.toUpperCase()))).toEqual(ids);
  for (const bad of ["0".repeat(digits), "a".repeat(digits - 1), "g".repeat(digits), `${ids[0]}\n`, 7, null]) {
    expect(parse(bad)).toBeUndefined();
  }
});
