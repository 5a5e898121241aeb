import { Readable } from "node:stream";
import { deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { parseRequest, readBody, readJsonBody } from "./body.js";

const LIMIT = 1000;

const requestOf = (chunks, headers = {}) => Object.assign(Readable.from(chunks), { headers });
const newReservation = () => ({ waitForRoom: vi.fn(), buffer: vi.fn() });
const read = (request, options) => readBody(request, newReservation(), { limit: LIMIT, ...options });

test.each([
  ["no encoding", undefined, (bytes) => bytes],
  ["gzip", "GZIP", gzipSync],
  ["gzip that is not declared", undefined, gzipSync],
  ["deflate", "deflate", deflateSync],
  ["deflate without zlib's header", "deflate", deflateRawSync],
])("with %s, reads a body at the limit and rejects one byte more", async (_what, encoding, encode) => {
  const send = (length) => read(requestOf([encode(Buffer.alloc(length, "x"))], { "content-encoding": encoding }));
  expect((await send(LIMIT)).toString()).toBe("x".repeat(LIMIT));
  await expect(send(LIMIT + 1)).rejects.toMatchObject({ code: "too_large" });
});

test("rejects a body by its Content-Length, without reading it", async () => {
  const request = requestOf([Buffer.from("x")], { "content-length": `${LIMIT + 1}` });
  await expect(read(request)).rejects.toMatchObject({ code: "too_large" });
  expect(request.readableDidRead).toBe(false);
});

test("leaves the request open after rejecting it, so that the error can be sent", async () => {
  const request = requestOf(Array(100).fill(Buffer.alloc(LIMIT)));
  await expect(read(request)).rejects.toMatchObject({ code: "too_large" });
  expect(request.destroyed).toBe(false);
});

test("reserves memory for both the compressed and the decompressed bytes", async () => {
  const reservation = newReservation();
  const compressed = gzipSync(Buffer.alloc(LIMIT));
  await readBody(requestOf([compressed]), reservation);
  expect(reservation.buffer.mock.calls).toEqual([[compressed.length], [LIMIT]]);
});

test("keeps the order of thousands of tiny chunks", async () => {
  const chunks = Array.from({ length: 2500 }, (_, n) => Buffer.from(`${n},`));
  expect((await read(requestOf(chunks), { limit: 20_000 })).toString()).toBe(chunks.join(""));
});

test("rejects an unknown encoding, unless the route decodes it itself", async () => {
  const request = () => requestOf([Buffer.from("raw")], { "content-encoding": "snappy" });
  await expect(read(request())).rejects.toThrow('"snappy" is not supported');
  expect((await read(request(), { ownEncoding: "snappy" })).toString()).toBe("raw");
});

test("reports truncated gzip as the caller's mistake", async () => {
  await expect(read(requestOf([gzipSync("text").subarray(0, 12)]))).rejects.toMatchObject({ code: "invalid" });
});

test("reads an empty JSON body as no parameters, and limits one to 64 KiB by default", async () => {
  const padded = (length) => requestOf([Buffer.from('{"a":1}'.padEnd(length))]);
  expect([await readJsonBody(requestOf([])), await readJsonBody(padded(65_536))]).toEqual([{}, { a: 1 }]);
  await expect(readJsonBody(padded(65_537))).rejects.toMatchObject({ code: "too_large" });
});

test("does not quote invalid JSON, which may contain a password", () => {
  expect(() => parseRequest(Buffer.from('{"password":hunter2}'))).toThrow(/^The request is not JSON\.$/);
});
