import type { IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { isGzip } from "../formats/encoding.js";
import { LIMITS } from "../limits/limits.js";
import { tooLarge } from "../limits/too-large.js";
import type { Reservation } from "../load/capacity.js";

interface BodyOptions {
  readonly limit?: number;
  /** A Content-Encoding that the route undoes itself. */
  readonly ownEncoding?: string;
}

/** Reads a request's body and undoes gzip. Both forms count against the limit and the reservation as they arrive. */
export async function readBody(
  request: IncomingMessage,
  reservation: Pick<Reservation, "buffer">,
  { limit = LIMITS.bodyBytes, ownEncoding }: BodyOptions = {},
): Promise<Buffer> {
  const encoding = request.headers["content-encoding"]?.toLowerCase() ?? "identity";
  if (!["identity", "gzip", ownEncoding].includes(encoding)) {
    throw new CollectorError("invalid", "The Content-Encoding is not supported. Send the body as it is, or with gzip.");
  }
  if (Number(request.headers["content-length"]) > limit) throw tooLarge("The body", limit);
  const body = await gather(request, reservation, limit, "The body");
  if (encoding !== "gzip" && !isGzip(body)) return body;
  const gunzip = Readable.from([body]).pipe(createGunzip({ chunkSize: 256 * 1024 }));
  return gather(gunzip, reservation, limit, "The decompressed body").finally(() => gunzip.destroy());
}

/** Reads a short body of JSON. */
export async function readJsonBody(request: IncomingMessage): Promise<unknown> {
  return parseRequest(await readBody(request, { buffer() {} }, { limit: LIMITS.requestBytes }));
}

/** Parses the JSON of a request. An empty one has no parameters. */
export function parseRequest(bytes: Buffer): unknown {
  if (bytes.length > LIMITS.requestBytes) throw tooLarge("The request", LIMITS.requestBytes);
  try {
    return parseJson(bytes.toString() || "{}");
  } catch {
    // The parser's message would quote the text, which may hold a password.
    throw new CollectorError("invalid", "The request is not JSON.");
  }
}

async function gather(
  source: Readable,
  reservation: Pick<Reservation, "buffer">,
  limit: number,
  subject: string,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    // The request must outlive a refusal, or the refusal could not be sent.
    for await (const chunk of source.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      if (length > limit) throw tooLarge(subject, limit);
      reservation.buffer(chunk.length);
      chunks.push(chunk);
    }
  } catch (error) {
    throw error instanceof CollectorError
      ? error
      : new CollectorError("invalid", `${subject} cannot be read: ${messageOf(error)}.`);
  }
  return Buffer.concat(chunks);
}
