import { isUtf8 } from "node:buffer";
import type { OptionType } from "@logferry/logging/internal";
import type { Steps } from "../load/time-slices.js";

const DECODED_IN_A_STEP = 256 * 1024;
// So much text, from the first byte beyond ASCII on, shows which encoding it is in.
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

/** The encoding that a text's first bytes show, by a byte-order mark or by the zeros of UTF-16, if they show one. */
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

/** The encoding of bytes that show none. Text that is more damage than UTF-8 is taken for Windows-1252, with doubt. */
export function guessEncoding(bytes: Buffer): { encoding: string; doubtful: boolean } {
  if (isUtf8(bytes)) return { encoding: "utf-8", doubtful: false };
  let start = 0;
  while ((bytes[start] as number) < 0x80) start++;
  const beyondAscii = bytes.toString("utf8", start, start + GUESSED_FROM_BYTES).replace(/[\0-\x7f]+/g, "");
  const sound = beyondAscii.replaceAll("\ufffd", "").length;
  return { encoding: sound * 2 >= beyondAscii.length ? "utf-8" : "windows-1252", doubtful: true };
}

/** What became of text whose encoding was in doubt. */
export const ENCODING_GUESSED = "Some text is not UTF-8. It was read as Windows-1252, or with U+FFFD for stray bytes.";

/** Decodes bytes. Each invalid sequence becomes U+FFFD. */
export function decode(bytes: Uint8Array, encoding: string): string {
  // Some Node versions read Windows-1252 as Latin-1, except when they stream.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: encoding === "windows-1252" }) + decoder.decode();
}

/** The same for many bytes. */
export function* decodeInSteps(bytes: Uint8Array, encoding: string): Steps<string> {
  const decoder = new TextDecoder(encoding);
  let text = "";
  for (let start = 0; start < bytes.length; start += DECODED_IN_A_STEP) {
    text += decoder.decode(bytes.subarray(start, start + DECODED_IN_A_STEP), { stream: true });
    yield;
  }
  return text + decoder.decode();
}

/** Text in any encoding that its first bytes show, as UTF-8 with no byte-order mark. */
export function* asUtf8(bytes: Buffer): Steps<Buffer> {
  const encoding = detectEncoding(bytes);
  return encoding === undefined ? bytes : Buffer.from(yield* decodeInSteps(bytes, encoding));
}

/** The encoding of a whole text: what its first bytes show, or else what was declared, or else a guess. */
export function chooseEncoding(bytes: Buffer, declared: string | undefined): { encoding: string; doubtful: boolean } {
  const known = detectEncoding(bytes) ?? declared;
  return known ? { encoding: known, doubtful: false } : guessEncoding(bytes);
}
