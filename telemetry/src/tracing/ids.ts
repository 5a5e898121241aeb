/** A random trace id: 32 hex digits, not all zero. */
export function generateTraceId(): string {
  return randomId(16);
}

/** A random span id: 16 hex digits, not all zero. */
export function generateSpanId(): string {
  return randomId(8);
}

/** Some random bytes in hex, not all zero. */
export function randomId(length: number): string {
  const bytes = crypto.getRandomValues(new Uint8Array(length));
  if (bytes.every((byte) => byte === 0)) return randomId(length);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
