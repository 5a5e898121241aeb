import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { pipeline } from "node:stream/promises";
import { encodeFrame, MessageType, SUBPROTOCOL } from "@logferry/telemetry/internal";
import copyStreams from "pg-copy-streams";
import { WebSocket } from "ws";
import { OPERATOR } from "../../collector/dist/access/caller.js";
import { originOf } from "../../collector/dist/ingest/origin.js";
import { readLine } from "../../collector/dist/ingest/read-line.js";
import { COPIED_COLUMNS, encodeRows } from "../../collector/dist/store/postgres/writing/copy-rows.js";
import { recordAt } from "./corpus.js";
import { connect } from "./servers.js";

/** The number of records in one frame. */
export const FRAME_RECORDS = 100;
const COPY_ROWS = 10_000;
let made = 0;

/** New records as lines, in groups. Their times rise by `stepMs` from `startMs`. */
export function* lineGroups(corpus, { count, size, startMs = Date.now(), stepMs = 0.01, first = made }) {
  made += count;
  for (let start = 0; start < count; start += size) {
    yield Array.from({ length: size }, (_, n) =>
      JSON.stringify(recordAt(corpus, first + start + n, startMs + (start + n) * stepMs)),
    );
  }
}

/** A function that turns lines into the next frame of one producer. */
function framer(source_name, session_id = randomUUID()) {
  const header = {
    producer_id: randomUUID(),
    session_id,
    source_name,
    resource: { "host.name": "bench" },
    first_sequence: 0,
  };
  return (lines) => {
    const payload = Buffer.from(`${JSON.stringify(header)}\n${lines.join("\n")}\n`);
    header.first_sequence += lines.length;
    return encodeFrame({ type: MessageType.submitTelemetry, flags: 0, correlationId: 0 }, [payload]);
  };
}

/** Builds the frames of each connection in advance. */
export function buildFrames(corpus, service, count, connections) {
  const framers = Array.from({ length: connections }, () => framer(service));
  const frames = framers.map(() => []);
  let turn = 0;
  for (const lines of lineGroups(corpus, { count, size: FRAME_RECORDS })) {
    frames[turn % connections].push(framers[turn++ % connections](lines));
  }
  return frames;
}

/** Opens a WebSocket to a collector's stream endpoint. */
export async function openSocket(url) {
  // With a mask of zeros, the load generator takes next to nothing of the cores that it shares with the collector.
  const socket = new WebSocket(`${url}/stream`, SUBPROTOCOL, { generateMask: (mask) => mask.fill(0) });
  await once(socket, "open");
  return socket;
}

/** Sends frames with at most `window` in flight, and resolves when all are acknowledged. */
export function sendFrames(socket, frames, window) {
  const iterator = frames[Symbol.iterator]();
  let inFlight = 0;
  return new Promise((resolve, reject) => {
    const fill = () => {
      for (; inFlight < window; inFlight++) {
        const { done, value } = iterator.next();
        if (done) break;
        socket.send(value);
      }
      if (inFlight === 0) resolve(socket.removeAllListeners("message"));
    };
    socket.on("message", (response) => {
      if (!response.includes('"rejected":[]')) reject(new Error(`The collector returned ${response.subarray(8)}`));
      inFlight--;
      fill();
    });
    fill();
  });
}

/** The same rows that a collector would make of new records, as the data of binary COPY commands. */
export function buildCopies(corpus, service, count) {
  const origin = originOf(OPERATOR, "client", { sessionId: randomUUID(), resource: { "host.name": "bench" } });
  let sequence = 0;
  return Array.from(lineGroups(corpus, { count, size: Math.min(COPY_ROWS, count) }), (lines) =>
    encodeRows(lines.map((line) => ({ ...readLine(line), origin, sequence: sequence++, sourceName: service }))),
  );
}

/** Runs prebuilt COPY commands, each durably committed, on several connections. */
export async function runCopies({ databaseUrl, rowsTable }, copies, connections) {
  const waiting = copies.values();
  const drain = async () => {
    const client = await connect(databaseUrl);
    // As in the collector's own commits, no trigger runs for each row.
    await client.query("SET logferry.journaled = 'on'");
    for (const data of waiting)
      await pipeline(
        [data],
        client.query(copyStreams.from(`COPY ${rowsTable} ${COPIED_COLUMNS} FROM STDIN (FORMAT binary)`)),
      );
    await client.end();
  };
  await Promise.all(Array.from({ length: connections }, drain));
}
