import type { Environment } from "../lifecycle/option-reader.js";
import type { Severity } from "../record/severity.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the purpose
const UNSAFE_CHARACTER = /[\u0000-\u0008\u000a-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;
const NAMED: Record<string, string> = { "\n": "\\n", "\r": "\\r" };

const STYLES: Record<Severity | "dim" | "bold", string> = {
  trace: "90",
  debug: "36",
  info: "32",
  warn: "33",
  error: "31",
  fatal: "1;35",
  dim: "2",
  bold: "1",
};

/** Styles text for a terminal, or leaves it as it is. */
export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** Escapes the characters that could control a terminal, forge a new line or reverse the text. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE_CHARACTER,
    (found) => NAMED[found] ?? `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A painter that colours on a terminal. `NO_COLOR` turns colour off, and otherwise `FORCE_COLOR` decides. */
export function painter(isTerminal: boolean, environment: Environment = process.env): Paint {
  const { NO_COLOR, FORCE_COLOR, TERM } = environment;
  const wanted = FORCE_COLOR ? !["0", "false"].includes(FORCE_COLOR) : isTerminal && TERM !== "dumb";
  return wanted && !NO_COLOR ? (style, text) => `\u001b[${STYLES[style]}m${text}\u001b[0m` : (_style, text) => text;
}
