// A file of JSON Lines that is loaded over HTTP, the same for every store, and what to look for in it.
import { closeSync, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { recordAt } from "./corpus.js";

/** Milliseconds in a day. */
export const DAY_MS = 86_400_000;
/** The number of records in one request body. */
export const BODY_RECORDS = 2000;
const BODY_BYTES = 570_000;
const CONNECTIONS = 4;
const SAMPLES = 15;
const QUIET_RECORDS = 2000;

const agent = new Agent({ keepAlive: true });

/** Makes a request, and returns the response's text. Node's `fetch` would add milliseconds of its own. */
export function call(url, body) {
  return new Promise((resolve, reject) => {
    const options = { agent, method: body ? "POST" : "GET", headers: { "content-type": "application/x-ndjson" } };
    const onResponse = async (response) => {
      const content = await text(response);
      if (response.statusCode === 200) resolve(content);
      else reject(new Error(`${url} returned ${response.statusCode}: ${content}`));
    };
    request(url, options, onResponse).on("error", reject).end(body);
  });
}

/** Bodies of new records, whose times are spread evenly over a range. */
export function* newBodies(corpus, { first, count, startMs, endMs }) {
  for (let start = 0; start < count; start += BODY_RECORDS) {
    let body = "";
    for (let n = start; n < Math.min(start + BODY_RECORDS, count); n++) {
      body += `${JSON.stringify(recordAt(corpus, first + n, startMs + ((endMs - startMs) * n) / count))}\n`;
    }
    yield body;
  }
}

/** Writes some records of the ten days before the last whole hour. */
export function writeRecords(path, corpus, count) {
  const endMs = Math.floor(Date.now() / 3_600_000) * 3_600_000;
  const file = openSync(path, "w");
  for (const body of newBodies(corpus, { first: 0, count, startMs: endMs - 10 * DAY_MS, endMs })) writeSync(file, body);
  closeSync(file);
}

/** Posts bodies on a few connections. With `everyMs`, they are offered at that pace and no faster. */
export async function postAll(url, bodies, { everyMs = 0 } = {}) {
  const startedAt = performance.now();
  let posted = 0;
  const post = async () => {
    for (const body of bodies) {
      const waitMs = startedAt + everyMs * posted++ - performance.now();
      if (waitMs > 0) await sleep(waitMs);
      await call(url, body);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, post));
}

/** Reads a file whose records are in order of time. `samples` are records of requests, and `texts` of plain lines. */
export function openDataset(path) {
  const file = openSync(path);
  const { size } = fstatSync(file);
  const readAt = (position) => {
    const bytes = Buffer.allocUnsafe(BODY_BYTES);
    const length = readSync(file, bytes, 0, BODY_BYTES, position);
    return bytes.subarray(0, length > 0 ? bytes.lastIndexOf("\n", length - 1) + 1 : 0);
  };
  const recordsAt = (position) =>
    String(readAt(position))
      .split("\n")
      .slice(position > 0 ? 1 : 0, -1)
      .map((line) => JSON.parse(line));
  function* bodies(max = Infinity) {
    for (let position = 0, count = 0; position < size && count < max; count++) {
      const body = readAt(position);
      position += body.length;
      yield body;
    }
  }
  const linesIn = (max) => {
    let lines = 0;
    for (const body of bodies(max)) {
      for (let at = body.indexOf(10); at >= 0; at = body.indexOf(10, at + 1)) lines++;
    }
    return lines;
  };

  const startMs = Date.parse(recordsAt(0)[0].timestamp);
  const endMs = Date.parse(recordsAt(Math.max(size - BODY_BYTES, 0)).at(-1).timestamp) + 1;
  const slices = Array.from({ length: SAMPLES }, (_, n) => recordsAt(Math.floor((size * (n + 0.5)) / (SAMPLES + 1))));
  const quiet = Array.from({ length: QUIET_RECORDS }, (_, n) => {
    const timestamp = new Date(startMs + ((endMs - startMs) * n) / QUIET_RECORDS).toISOString();
    return `${JSON.stringify({ timestamp, severity: "INFO", body: `run ${n} has ended`, service: "quiet" })}\n`;
  });
  return {
    bodies,
    linesIn,
    count: linesIn() + QUIET_RECORDS,
    quietBody: quiet.join(""),
    range: { from: new Date(startMs - (startMs % DAY_MS)).toISOString(), to: new Date(endMs).toISOString() },
    middle: new Date((startMs + endMs) / 2).toISOString(),
    // The busiest customers have thousands of requests, and fill a page at once.
    samples: slices.map((records) => records.find(({ attributes }) => attributes?.user?.id > 20_000)),
    texts: slices.map((records) => records.map(({ body }) => /\S{0,16}\d{7}(?!\d)/.exec(body)?.[0]).find(Boolean)),
  };
}
