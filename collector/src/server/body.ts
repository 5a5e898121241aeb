import type { IncomingMessage } from "node:http";
import { Readable, type Transform } from "node:stream";
import { createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { isGzip } from "../formats/encoding.js";
import { LIMITS } from "../limits/limits.js";
import { tooLarge } from "../limits/too-large.js";
import type { Reservation } from "../load/capacity.js";
import { excerpt } from "../values/json.js";

const ENCODINGS = ["identity", "gzip", "x-gzip", "deflate"];
const ZLIB_OPTIONS = { chunkSize: 256 * 1024 };
// A sender can make chunks tiny, and each has a fixed memory overhead. So they are merged after this many.
const MAX_UNMERGED_CHUNKS = 1024;
// A body without records is small, so it does not count against the memory budget for writes.
const UNRESERVED = { async waitForRoom() {}, buffer() {} };

interface BodyOptions {
  readonly limit?: number;
  /** A Content-Encoding that the route decodes itself. */
  readonly ownEncoding?: string;
}

/** Reads and decompresses a request's body. The limit and the reservation apply both before and after decompression. */
export async function readBody(
  request: IncomingMessage,
  reservation: Pick<Reservation, "waitForRoom" | "buffer">,
  { limit = LIMITS.bodyBytes, ownEncoding }: BodyOptions = {},
): Promise<Buffer> {
  const encoding = request.headers["content-encoding"]?.toLowerCase() || "identity";
  if (!ENCODINGS.includes(encoding) && encoding !== ownEncoding) {
    const advice = "Send the body as it is, or with gzip or deflate.";
    throw new CollectorError("invalid", `The Content-Encoding ${excerpt(encoding)} is not supported. ${advice}`);
  }
  if (Number(request.headers["content-length"]) > limit) throw tooLarge("The body", limit);
  await reservation.waitForRoom();
  const body = await readAll(request, reservation, limit, "The body");
  const decompressor = decompressorFor(encoding, body);
  if (!decompressor) return body;
  Readable.from([body]).pipe(decompressor);
  return readAll(decompressor, reservation, limit, "The decompressed body").finally(() => decompressor.destroy());
}

function decompressorFor(encoding: string, body: Buffer): Transform | undefined {
  if (encoding.endsWith("gzip") || isGzip(body)) return createGunzip(ZLIB_OPTIONS);
  if (encoding !== "deflate") return undefined;
  // HTTP's deflate has zlib's header, but some senders leave it out.
  const [method = 0, flags = 0] = body;
  const hasHeader = (method & 0x0f) === 8 && (method * 256 + flags) % 31 === 0;
  return hasHeader ? createInflate(ZLIB_OPTIONS) : createInflateRaw(ZLIB_OPTIONS);
}

/** Reads and parses a small JSON body. */
export async function readJsonBody(request: IncomingMessage, limit: number = LIMITS.requestBytes): Promise<unknown> {
  return parseRequest(await readBody(request, UNRESERVED, { limit }), limit);
}

/** Parses a request's JSON. An empty request counts as `{}`. */
export function parseRequest(bytes: Buffer, limit: number = LIMITS.requestBytes): unknown {
  if (bytes.length > limit) throw tooLarge("The request", limit);
  try {
    return parseJson(bytes.toString() || "{}");
  } catch {
    // The parser's message would quote the text, which may hold a password.
    throw new CollectorError("invalid", "The request is not JSON.");
  }
}

async function readAll(
  source: Readable,
  reservation: Pick<Reservation, "buffer">,
  limit: number,
  subject: string,
): Promise<Buffer> {
  const merged: Buffer[] = [];
  const unmerged: Buffer[] = [];
  let length = 0;
  try {
    // Destroying the request would close its socket, and the error response could then not be sent.
    for await (const chunk of source.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      if (length > limit) throw tooLarge(subject, limit);
      reservation.buffer(chunk.length);
      unmerged.push(chunk);
      if (unmerged.length === MAX_UNMERGED_CHUNKS) merged.push(Buffer.concat(unmerged.splice(0)));
    }
  } catch (error) {
    throw error instanceof CollectorError
      ? error
      : new CollectorError("invalid", `${subject} cannot be read: ${messageOf(error)}.`);
  }
  return Buffer.concat([...merged, ...unmerged]);
}
