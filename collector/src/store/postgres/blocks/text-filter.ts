// The n-gram Bloom filter of a block's messages. Its keys are 5-grams: every run of five characters, with letter case
// folded. A message that contains some text has all of that text's grams, so a search for any part of a word can use
// it. A gram sets two bits of one byte, and telemetry_probe_text reads just that byte.
import { mix } from "./hash.js";

const GRAM_LENGTH = 5;
const MAX_PROBES = 48;
const MIN_BYTES = 64;
// The filter starts at about this size. If the messages rarely repeat it stays at that size, with more false positives.
const MAX_BYTES_PER_ENTRY = 12;
const MIN_START_BYTES = 4096;
const MAX_SHARE_OF_BITS_SET = 0.3;

const OTHER = 0xfffd;
const SKIPPED = 0;
const FOLDED = foldingTable();

/**
 * What each UTF-16 unit counts as. Whatever the database's locale takes for the same letter must fold alike, in any
 * version of Unicode. So the table is fixed, and all letters whose case it does not know fold to one and the same.
 */
function foldingTable(): Uint16Array {
  const table = new Uint16Array(0x10000).fill(OTHER);
  const map = (first: number, last: number, to = first) => {
    for (let unit = first; unit <= last; unit++) table[unit] = to + unit - first;
  };
  map(0x01, 0x7f);
  map(0x41, 0x5a, 0x61);
  // Greek and Cyrillic.
  map(0x3b1, 0x3c9);
  map(0x391, 0x3a9, 0x3b1);
  map(0x430, 0x45f);
  map(0x410, 0x42f, 0x430);
  map(0x400, 0x40f, 0x450);
  // Scripts without case: from Hebrew to Thai, Chinese and Japanese, and Korean.
  map(0x590, 0xe7f);
  map(0x3000, 0x9fff);
  map(0xac00, 0xd7a3);
  // Letters that have their lower case elsewhere: İ, ı, the Kelvin and Ohm signs, ϴ, and the final sigma.
  const strays = { "\u0130": "i", "\u0131": "i", "\u212a": "k", "\u2126": "ω", "\u03f4": "θ", "\u03c2": "σ" };
  for (const [letter, folded] of Object.entries(strays)) table[letter.charCodeAt(0)] = folded.charCodeAt(0);
  // ICU lowers İ to an i with this combining dot.
  table[0x307] = SKIPPED;
  return table;
}

/** Calls `visit` with the hash of each gram of some text, and the index of the gram's last character. */
function forEachGram(text: string, visit: (hash: number, end: number) => void): void {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const e = FOLDED[text.charCodeAt(at)] as number;
    if (e === SKIPPED) continue;
    length++;
    if (length >= GRAM_LENGTH) {
      visit(
        mix(Math.imul(a | (b << 16), 0x9e3779b1) + Math.imul(c | (d << 16), 0x85ebca77) + Math.imul(e, 0xc2b2ae3d)),
        at,
      );
    }
    a = b;
    b = c;
    c = d;
    d = e;
  }
}

/** The low byte is the bits that a gram sets, and the rest chooses the byte of the filter. */
function probeOf(hash: number): number {
  return (hash & 0x7fffff00) | (1 << (hash & 7)) | (1 << ((hash >> 3) & 7));
}

/**
 * The filter of a block's distinct messages. Its length is a power of two, so it can be halved by OR-ing its halves.
 */
export function buildTextFilter(messages: Iterable<string>, entries: number): Buffer {
  const startBytes = Math.max(2 ** Math.round(Math.log2(entries * MAX_BYTES_PER_ENTRY)), MIN_START_BYTES);
  const whole = new Uint8Array(startBytes);
  const add = (hash: number) => {
    const probe = probeOf(hash);
    const at = (probe >> 8) & (startBytes - 1);
    whole[at] = (whole[at] as number) | probe;
  };
  for (const message of messages) forEachGram(message, add);

  let filter: Uint8Array = whole;
  while (filter.length > MIN_BYTES) {
    const smaller = halved(filter);
    if (shareOfBitsSet(smaller) > MAX_SHARE_OF_BITS_SET) break;
    filter = smaller;
  }
  return Buffer.from(filter);
}

function halved(filter: Uint8Array): Uint8Array {
  const half = filter.length / 2;
  const result = filter.slice(0, half);
  for (let at = 0; at < half; at++) result[at] = (result[at] as number) | (filter[half + at] as number);
  return result;
}

function shareOfBitsSet(filter: Uint8Array): number {
  let set = 0;
  for (const byte of filter) {
    for (let bits = byte; bits !== 0; bits &= bits - 1) set++;
  }
  return set / (filter.length * 8);
}

/** What telemetry_probe_text needs to look for some text. Text that is shorter than a gram has no probes. */
export function textProbes(text: string): number[] {
  // Probing stops at the first gram that is missing, and those with digits are the likeliest to be.
  const withDigit = new Set<number>();
  const others = new Set<number>();
  forEachGram(text, (hash, end) => {
    const hasDigit = /\d/.test(text.slice(end + 1 - GRAM_LENGTH, end + 1));
    (hasDigit ? withDigit : others).add(probeOf(hash));
  });
  const probes = [...[...withDigit].reverse(), ...others];
  const stride = Math.ceil(probes.length / MAX_PROBES);
  return probes.filter((_, index) => index % stride === 0);
}
