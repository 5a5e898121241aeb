import { expect, test, vi } from "vitest";
import { hashPassword, totpStepOf, verifyPassword } from "./secrets.js";

// A test vector of RFC 6238, cut to six digits.
const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const CODE = "081804";
const STEP = 37_037_036;

test.each([
  [-2, undefined],
  [-1, STEP],
  [0, STEP],
  [1, STEP],
  [2, undefined],
])("with the clock %i steps from a TOTP code's, the code's step is %s", (offset, expected) => {
  vi.spyOn(Date, "now").mockReturnValue((STEP + offset) * 30_000);
  expect(totpStepOf(SECRET, CODE)).toBe(expected);
});

test("a TOTP code must be exactly its six digits", () => {
  vi.spyOn(Date, "now").mockReturnValue(STEP * 30_000);
  expect(["81804", "081805", "08180é", ""].filter((code) => totpStepOf(SECRET, code) !== undefined)).toEqual([]);
});

test("a password matches its hash however its accents are composed, and nothing matches a missing hash", async () => {
  const hash = await hashPassword("caf\u00e9 au lait");
  const attempts = [
    verifyPassword("cafe\u0301 au lait", hash),
    verifyPassword("cafe au lait", hash),
    verifyPassword(""),
  ];
  expect(await Promise.all(attempts)).toEqual([true, false, false]);
});
