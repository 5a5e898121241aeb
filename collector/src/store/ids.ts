import { createHash } from "node:crypto";

/** Sixteen bytes, given in hex, in the form of a UUID. */
export function formatUuid(hex: string): string {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20, 32)}`;
}

/** An id that is the same for the same owner and text. */
export function hashedId(owner: string, text: string): string {
  return formatUuid(hashToUuid(owner, text).toString("hex"));
}

/** The bytes of a version 8 UUID. The owner is part of the hash, so two owners never get the same id. */
export function hashToUuid(owner: string, text: string): Buffer {
  const bytes = createHash("sha256").update(`${owner}\0${text}`).digest().subarray(0, 16);
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x80, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes;
}
