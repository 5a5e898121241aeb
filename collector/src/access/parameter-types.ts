import { optionTypes } from "@logferry/logging/internal";
import type { ParameterType } from "../parameters/parameters.js";

function matching(pattern: RegExp, expected: string): ParameterType<string> {
  return {
    expected,
    schema: { type: "string" },
    parse: (value) => (typeof value === "string" && pattern.test(value) ? value : undefined),
  };
}

const secret = () => true;

/** A tenant's name. */
export const tenant = matching(
  /^[a-z0-9][a-z0-9._-]{0,63}$/,
  "up to 64 lower-case letters, digits, dots, dashes and underscores",
);

/** An account's name. */
export const username = matching(/^[\p{L}\p{N}._@+-]{1,64}$/u, "up to 64 letters, digits and any of . _ @ + -");

/** A line of text that describes something. */
export const label = matching(/^[^\p{Cc}\p{Cs}]{1,254}$/u, "one line of up to 254 characters");

/** A password that is being chosen. */
export const newPassword = { ...matching(/^.{8,1024}$/su, "from 8 to 1024 characters"), secret };

/** A username or password at login. Errors never quote it, since people also type passwords into the username field. */
export const loginText = { ...matching(/^[^\0]{1,1100}$/su, "text"), secret };

/** The secret that an authenticator app holds. */
export const totpSecret: ParameterType<string> = {
  expected: "at least 16 characters of base32",
  schema: { type: "string" },
  parse: (value) =>
    /^[A-Z2-7]{16,256}(?==*$)/.exec(optionTypes.text.parse(value)?.replaceAll(" ", "").toUpperCase() ?? "")?.[0],
  secret,
};
