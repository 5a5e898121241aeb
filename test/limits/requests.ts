import { once } from "node:events";
import { deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { frame, openStream } from "../support/frames.js";
import {
  batch,
  field,
  list,
  lokiEntry,
  lokiJson,
  lokiProtobuf,
  MB,
  otlpLogs,
  otlpMetrics,
  otlpProtobuf,
  otlpSpans,
  repeated,
  submit,
} from "./bodies.js";
import { MAX_STALL_MS, verdict } from "./collector.js";

const tooLarge = (limit) => ({ status: 413, body: { message: expect.stringContaining(`limit of ${limit}`) } });

/** The limits on frames and on HTTP requests. */
export function requestLimits(collector) {
  test("a frame may have 4 MiB, by WebSocket and by HTTP", async () => {
    const payload = (bytes) => batch(['{"body":"m"}', ""]).body.padEnd(bytes);
    const { socket, ask, closed } = await openStream(collector.url);
    expect(await ask(frame(0x5001, payload(4 * MB - 8)))).toMatchObject({ body: { accepted: 1 } });
    socket.send(frame(0x5001, payload(4 * MB - 7)));
    expect(await closed).toBe(1009);
    const post = (bytes) => collector.send({ path: "/api/v1/batches", body: payload(bytes) });
    expect(await post(4 * MB)).toMatchObject({ body: { accepted: 1 } });
    expect(await post(4 * MB + 1)).toMatchObject(tooLarge(4 * MB));
  });

  test("a frame may have 10,000 records, of which it lists every rejection, and a header of 64 KiB", async () => {
    const { ask } = await openStream(collector.url);
    const send = async (payload) => (await ask(frame(0x5001, payload))).body;
    expect((await send(batch(Array(10_000).fill("{}")).body)).rejected).toHaveLength(10_000);
    expect(await send(batch(Array(10_001).fill("{}")).body)).toMatchObject(tooLarge(10_000).body);
    expect(await send(batch([]).body.padEnd(64 * 1024))).toMatchObject({ accepted: 0 });
    expect(await send(batch([]).body.padEnd(64 * 1024 + 1))).toMatchObject(tooLarge(64 * 1024).body);
  });

  test.each([
    ["HTTP submit", submit('{"body":"m"}\n'), "identity", (body) => body],
    ["OTLP, after gzip", otlpLogs("{}"), "gzip", (body) => gzipSync(body, { level: 1 })],
    ["Loki, after deflate", lokiJson(lokiEntry("m")), "deflate", (body) => deflateSync(body, { level: 1 })],
  ])("a body may have 16 MiB, in %s", async (_input, { path, headers, body }, encoding, encode) => {
    const send = (bytes) =>
      collector.send({ path, headers: { ...headers, "content-encoding": encoding }, body: encode(body.padEnd(bytes)) });
    expect(verdict(await send(16 * MB))).toBe("stored");
    expect(await send(16 * MB + 1)).toMatchObject(tooLarge(16 * MB));
  });

  // These records are all rejected, which is faster. Two bodies of 100,000 are stored for the limits on reads.
  test.each([
    ["Loki JSON", (count) => lokiJson(list(count, "0"))],
    ["OTLP spans", (count) => otlpSpans(list(count, "{}"))],
    ["OTLP points", (count) => otlpMetrics(`{"sum":{"dataPoints":[${list(count, "{}")}]}}`)],
  ])("a body may have 100,000 records, in %s", async (_input, make) => {
    expect(JSON.stringify((await collector.send(make(100_000))).body)).toMatch(/"100000[ "]/);
    expect(await collector.send(make(100_001))).toMatchObject(tooLarge(100_000));
  });

  test("a body's records may have 64 MiB, each with a copy of its scope", async () => {
    // In JSON the scope has 128 KiB. Its name is too long, so the records cost the time but are not stored.
    const name = "x".repeat(128 * 1024 - '{"scope":{"name":""}}'.length);
    const make = (count) => otlpLogs(list(count, "{}"), { scope: `"name":"${name}"` });
    expect(await collector.send(make(512))).toMatchObject({ body: { partialSuccess: { rejectedLogRecords: "512" } } });
    expect(await collector.send(make(513))).toMatchObject(tooLarge(64 * MB));
  });

  test("a response lists 1,000 rejections, and beyond that gives their number", async () => {
    const { body: all } = await collector.send(submit("x\n".repeat(1000)));
    const { body: some } = await collector.send(submit("x\n".repeat(1001)));
    expect([all.rejected.length, all.rejected_count]).toEqual([1000, undefined]);
    expect([some.rejected.length, some.rejected_count]).toEqual([1000, 1001]);
  });

  test("a body that is stored in parts has each record once, and the right line for a rejection", async () => {
    const lines = `${'{"body":"m"}\n'.repeat(10_050)}bad\n{"body":"m"}`;
    const request = { ...submit(lines, "service=parts"), headers: { "idempotency-key": "parts" } };
    for (const _try of ["first", "again"]) {
      expect((await collector.send(request)).body).toMatchObject({ accepted: 10_051, rejected: [{ line: 10_051 }] });
    }
    expect((await collector.get("stats", { source_name: "parts" })).body.summary.log_count).toBe(10_051);
  });

  test("any other request may have 64 KiB: in a body, in a frame, and in a URL with its headers", async () => {
    const most = 64 * 1024;
    const level = (bytes) =>
      collector.send({ path: "/api/v1/levels", body: '{"channel":"a","level":"info"}'.padEnd(bytes) });
    expect(await level(most)).toMatchObject({ status: 200 });
    expect(await level(most + 1)).toMatchObject(tooLarge(most));

    const { ask } = await openStream(collector.url);
    expect(await ask(frame(0x5010, '{"tag":"none"}'.padEnd(most)))).toMatchObject({ body: { entries: [] } });
    for (const type of [0x5010, 0x2005]) {
      expect(await ask(frame(type, "{}".padEnd(most + 1)))).toMatchObject({ body: { code: "too_large" } });
    }

    expect(await collector.get("logs", { tag: "x".repeat(most - 500) })).toMatchObject({ body: { entries: [] } });
    expect(await collector.get("logs", { tag: "x".repeat(most) })).toMatchObject({
      status: 431,
      body: { code: "too_large", message: expect.stringContaining(`limit of ${most}`) },
    });
  });
}

/** Requests that once blocked the event loop for seconds, or filled the heap. */
export function awkwardRequests(collector) {
  const gzipped = (request) => ({ ...request, body: gzipSync(request.body, { level: 1 }) });
  const keys = (count) => list(count, (n) => `"${n.toString(36)}":0`);

  test.each([
    ["a logfmt line of 40 KB", () => lokiJson(lokiEntry(`level=info msg=matrix${" 0".repeat(20_000)}`)), 204],
    ["2 million OTLP records", () => gzipped(otlpProtobuf(repeated(field(2), 2e6))), 413],
    ["2 million records of OTLP/JSON", () => gzipped(otlpLogs(`${"{},".repeat(2e6)}{}`)), 413],
    ["1.1 million Loki entries", () => lokiJson(`${'["1","a"],'.repeat(1.1e6)}[]`), 413],
    ["1.1 million Loki entries in protobuf", () => lokiProtobuf(repeated(field(2), 1.1e6)), 413],
    ["a million resources without records", () => ({ ...otlpProtobuf(""), body: repeated(field(1), 1e6) }), 200],
    [
      "a long scope over 100,000 records",
      () => otlpLogs(list(1e5, "{}"), { scope: `"version":"${"v".repeat(2e5)}"` }),
      413,
    ],
    ["100,000 bad lines", () => submit("{oops\n".repeat(1e5)), 400],
    ["16 million newlines", () => submit("\n".repeat(16 * MB)), 200],
    ["16 MiB that are not UTF-8", () => submit(repeated(Buffer.from("a\xe9", "latin1"), 8 * MB)), 400],
    ["a record of 100,000 keys", () => submit(`{"err":{"stack":"s",${keys(1e5)}}}`), 400],
    ["a span of 500,000 events", () => otlpProtobuf(field(2, repeated(field(11), 5e5)), "traces"), 200],
  ])("sends a short response to %s, without blocking the event loop", async (_what, make, status) => {
    const { result, stallMs } = await collector.watching(() => collector.send(make()));
    expect(result.status).toBe(status);
    expect(JSON.stringify(result.body).length).toBeLessThan(200_000);
    expect(stallMs).toBeLessThan(MAX_STALL_MS);
  });

  test("does not block the event loop under a flood of tiny frames", async () => {
    const count = 20_000;
    const { socket, received } = await openStream(collector.url);
    // Binary messages with a mask of zeros, written at once so that the collector reads many together.
    const message = Buffer.concat([Buffer.from("828800000000", "hex"), frame(0x5ffe)]);
    const { stallMs } = await collector.watching(async () => {
      socket._socket.write(repeated(message, count));
      while (received.length < count) await once(socket, "message");
    });
    expect(stallMs).toBeLessThan(MAX_STALL_MS);
  });
}
