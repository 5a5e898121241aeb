// The blocked Bloom filter of a block's field values. It is eight bit-sliced filters, one for each part: bit n of every
// byte belongs to part n. A key picks a bucket and eight bytes in it, and the AND of those bytes is the set of parts
// that may hold the key. So one small read, by telemetry_probe_value, says where in the block to look.
import { hashText, mix } from "./hash.js";

const BUCKET_BYTES = 256;
const BYTES_PER_KEY = 8;
// This gives about one false positive in 5,000 parts.
const BITS_PER_KEY = 24;
const LONG_VALUE = 8;
const DECIMAL_FRACTION = /^-?\d+\.\d+$/;

/** The key which says that a field exists. */
export function fieldKey(name: string): number {
  return hashText(name);
}

/**
 * The key of one value of a field. Texts that may compare as equal get the same key: `1.50` and `1.5`, `-0` and `0`.
 */
export function valueKey(field: number, text: string): number {
  const value = withoutPadding(text);
  return hashText(value, value.length >= LONG_VALUE ? 0 : field);
}

/** Whether a value's key is the same in every field. That of a long one is, so an id can be found without its field. */
export function isKeyedAlone(text: string): boolean {
  return withoutPadding(text).length >= LONG_VALUE;
}

function withoutPadding(text: string): string {
  if (!text.endsWith("0")) return text;
  let end = text.length;
  if (DECIMAL_FRACTION.test(text)) {
    while (text[end - 1] === "0") end--;
    if (text[end - 1] === ".") end--;
  }
  const trimmed = text.slice(0, end);
  return trimmed === "-0" ? "0" : trimmed;
}

/** The filter of each part's keys. */
export function buildValueFilter(parts: readonly ReadonlySet<number>[]): Buffer {
  const mostKeys = Math.max(...parts.map((keys) => keys.size));
  const buckets = Math.ceil((mostKeys * BITS_PER_KEY) / BUCKET_BYTES);
  const filter = Buffer.alloc(buckets * BUCKET_BYTES);
  for (const [part, keys] of parts.entries()) {
    for (const key of keys) {
      const bucket = (bucketHash(key) % buckets) * BUCKET_BYTES;
      for (let index = 0; index < BYTES_PER_KEY; index++) {
        const at = bucket + offsetOf(key, index);
        filter[at] = (filter[at] as number) | (1 << part);
      }
    }
  }
  return filter;
}

/** What telemetry_probe_value needs to look for a key. */
export function valueProbe(key: number): { hash: number; offsets: Buffer } {
  const offsets = Array.from({ length: BYTES_PER_KEY }, (_, index) => offsetOf(key, index));
  return { hash: bucketHash(key), offsets: Buffer.from(offsets) };
}

function bucketHash(key: number): number {
  return key >>> 1;
}

function offsetOf(key: number, index: number): number {
  return mix(key + Math.imul(index + 1, 0x9e3779b9)) & (BUCKET_BYTES - 1);
}
