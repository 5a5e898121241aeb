import { isUtf8 } from "node:buffer";
import type { OptionType } from "@logferry/logging/internal";
import type { Steps } from "../load/time-slices.js";

const DECODED_IN_A_STEP = 256 * 1024;
// How many bytes, from the first non-ASCII one on, are sampled to guess the encoding.
const GUESSED_FROM_BYTES = 256 * 1024;

/** The type of an option that names an encoding. Its value is the name in the WHATWG Encoding Standard. */
export const encodingType: OptionType<string> = {
  expected: "an encoding, such as utf-8, utf-16le, windows-1251 or shift_jis",
  parse: (value) => {
    try {
      return typeof value === "string" ? new TextDecoder(value).encoding : undefined;
    } catch {
      return undefined;
    }
  },
};

/**
 * Detects an encoding from a byte-order mark or from the zero bytes of UTF-16. Returns undefined if there is neither.
 */
export function detectEncoding(start: Uint8Array): string | undefined {
  const [a, b, c, d] = start;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return a === 0xef && b === 0xbb && c === 0xbf ? "utf-8" : undefined;
}

/** Whether some bytes start as gzip data does. */
export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** Guesses the encoding of unmarked bytes. If most non-ASCII characters are invalid UTF-8, it assumes Windows-1252. */
export function guessEncoding(bytes: Buffer): { encoding: string; isGuess: boolean } {
  if (isUtf8(bytes)) return { encoding: "utf-8", isGuess: false };
  let start = 0;
  while ((bytes[start] as number) < 0x80) start++;
  const beyondAscii = bytes.toString("utf8", start, start + GUESSED_FROM_BYTES).replace(/[\0-\x7f]+/g, "");
  const validLength = beyondAscii.replaceAll("\ufffd", "").length;
  return { encoding: validLength * 2 >= beyondAscii.length ? "utf-8" : "windows-1252", isGuess: true };
}

/** The warning for text whose encoding was guessed. */
export const ENCODING_GUESSED = "Some text is not UTF-8. It was read as Windows-1252, or with U+FFFD for stray bytes.";

/** Decodes bytes. Each invalid sequence becomes U+FFFD. */
export function decode(bytes: Uint8Array, encoding: string): string {
  // Some Node versions read Windows-1252 as Latin-1, except when they stream.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: encoding === "windows-1252" }) + decoder.decode();
}

/** As {@link decode}, in interruptible steps for a large input. */
export function* decodeInSteps(bytes: Uint8Array, encoding: string): Steps<string> {
  const decoder = new TextDecoder(encoding);
  let text = "";
  for (let start = 0; start < bytes.length; start += DECODED_IN_A_STEP) {
    text += decoder.decode(bytes.subarray(start, start + DECODED_IN_A_STEP), { stream: true });
    yield;
  }
  return text + decoder.decode();
}

/** Converts text to UTF-8 with no byte-order mark, from any encoding that {@link detectEncoding} recognises. */
export function* asUtf8(bytes: Buffer): Steps<Buffer> {
  const encoding = detectEncoding(bytes);
  return encoding === undefined ? bytes : Buffer.from(yield* decodeInSteps(bytes, encoding));
}

/** Chooses the encoding of a whole text: the detected one, or else the declared one, or else a guess. */
export function chooseEncoding(bytes: Buffer, declared: string | undefined): { encoding: string; isGuess: boolean } {
  const known = detectEncoding(bytes) ?? declared;
  return known ? { encoding: known, isGuess: false } : guessEncoding(bytes);
}
