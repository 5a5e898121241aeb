import { deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { range } from "../../../test/support/files.js";
import { shipOptions } from "../../../test/support/ship.js";
import { chunksOfStream } from "./stream.js";

const latin1 = (text) => Buffer.from(text, "latin1");

async function messagesOf(bytes, pieceBytes = bytes.length) {
  async function* pieces() {
    for (let start = 0; start < bytes.length; start += pieceBytes) yield bytes.subarray(start, start + pieceBytes);
  }
  const messages = [];
  for await (const { records } of chunksOfStream(pieces(), shipOptions())) {
    messages.push(...records.map(({ record }) => record.message));
  }
  return messages;
}

// seq -f 'INFO shelf %g is full' 0 39 | zstd -19
const ZSTD = Buffer.from(
  "KLUv/QRo1QIAwsMLELAdAwmLqgF/ndRGUrZL4Eb///+/bdu23bZt26JjChl3QYzTBQmDCC62JwNLSwUoqBHw638GgKPSAxE8wxC+5wcmYf/V66653qp1VqyvWl2kVL2MGEQ1Ry2F5Q==",
  "base64",
);
const SHELVES = range(40).map((n) => `shelf ${n} is full`);

test("reads zstd, in pieces of any size and in several frames", async () => {
  const skippable = Buffer.from("502a4d180400000000000000", "hex");
  expect(await messagesOf(ZSTD)).toEqual(SHELVES);
  expect(await messagesOf(Buffer.concat([skippable, ZSTD, ZSTD]), 5)).toEqual([...SHELVES, ...SHELVES]);
});

test.each([
  ["cut short", ZSTD.subarray(0, -9)],
  ["changed", Buffer.from(ZSTD).fill(0x41, 30, 31)],
  ["wrong in its checksum", Buffer.from(ZSTD).fill(0, ZSTD.length - 4)],
])("refuses zstd that is %s", async (_damage, bytes) => {
  await expect(messagesOf(bytes)).rejects.toThrow(/zstd data is .*damaged/);
});

const tar = latin1(`${"a.log".padEnd(257, "\0")}ustar\x0000`.padEnd(512, "\0").concat("INFO m\n"));
const noise = Buffer.from(range(2000).map((n) => (n * n * 31 + n * 7) % 251));

test.each([
  ["bzip2", latin1("BZh91AY&SY"), "bunzip2 -k FILE"],
  ["xz", latin1("\xfd7zXZ\0"), "unxz -k FILE"],
  ["lz4", latin1("\x04\x22\x4d\x18"), "unlz4 FILE"],
  ["zlib", deflateSync("INFO m\n"), "pigz -dz < FILE"],
  ["zip", latin1("PK\x03\x04"), "unzip FILE"],
  ["a workbook", latin1("PK\x03\x04 [Content_Types].xml"), "--convert-to csv FILE"],
  ["tar", tar, "tar -xf FILE"],
  ["tar in gzip", gzipSync(tar), "tar -xf FILE"],
  ["a journal", latin1("LPKSHHRH"), "journalctl --file FILE"],
  ["records of zeros, as in wtmp", latin1("tty1".padEnd(384, "\0").repeat(5)), "It is not text"],
  ["noise", noise, "It is not text"],
])("refuses %s, with the command that helps", async (_kind, bytes, advice) => {
  await expect(messagesOf(bytes)).rejects.toThrow(advice);
});

test.each([
  ["the zeros of a truncation", `${"\0".repeat(3000)}INFO m\n`],
  ["a control character between its fields", "8=FIX\x019=5\x0135=A\x01\n"],
  ["words that archives begin with", "PK was here, and BZh too\n"],
])("still reads text with %s", async (_what, text) => {
  expect(await messagesOf(Buffer.from(text))).toHaveLength(1);
});
