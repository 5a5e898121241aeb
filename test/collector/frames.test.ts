import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { range } from "../support/files.js";
import { frame, openStream, submitFrame } from "../support/frames.js";
import { openTail } from "../support/tail.js";

const collector = sharedCollector(["--max-connections", "5"]);

test("responds to the three requests with the next type and the same correlation id", async () => {
  const { ask } = await openStream(collector.url);
  const filter = JSON.stringify({ source_name: "frames" });
  expect(await ask(submitFrame({ source_name: "frames" }, [{ body: "a" }, "{", { body: "b" }], { id: 7 }))).toEqual({
    type: 0x5002,
    flags: 0,
    id: 7,
    body: { accepted: 2, rejected: [{ index: 1, reason: expect.stringContaining("not JSON") }] },
  });
  const page = await ask(frame(0x5010, filter, { id: 8 }));
  expect(page).toMatchObject({ type: 0x5011, id: 8, body: { entries: [{ message: "b" }, { message: "a" }] } });
  expect(page.body.entries.map(({ id }) => id.slice(-12))).toEqual(["000000000002", "000000000000"]);
  expect(await ask(frame(0x5020, filter, { id: 9 }))).toMatchObject({
    type: 0x5021,
    id: 9,
    body: { summary: { log_count: 2 } },
  });
});

test("deduplicates overlapping frames that are in flight together, with or without timestamps", async () => {
  const { socket, received } = await openStream(collector.url);
  const [source_name, timestamp] = [uniqueName(), new Date().toISOString()];
  for (const first of range(50).map((n) => n * 10)) {
    const records = range(30, first).map((n) => ({ n, timestamp: n % 3 ? timestamp : undefined }));
    socket.send(submitFrame({ producer_id: source_name, source_name, first_sequence: first }, records));
  }
  await expect.poll(() => received.length).toBe(50);
  expect(received.map(({ body }) => body)).toEqual(range(50).map(() => ({ accepted: 30, rejected: [] })));
  const numbers = (await collector.entries({ source_name })).map(({ attributes }) => attributes.n);
  expect(numbers.sort((a, b) => a - b)).toEqual(range(520));
});

test("lets no short batch overtake a long one of its connection", async () => {
  const source_name = uniqueName();
  const { socket } = await openStream(collector.url);
  const { entries } = await openTail(collector.url, { source_name });
  for (const [first_sequence, length] of [500_000, 2].entries()) {
    const record = { timestamp: new Date().toISOString(), body: "x,".repeat(length / 2) };
    socket.send(submitFrame({ producer_id: source_name, source_name, first_sequence }, [record]));
  }
  await expect.poll(() => entries.map(({ message }) => message.length)).toEqual([500_000, 2]);
});

test.each([
  ["an unknown type", frame(0x5ffe), "not_found", /0x5ffe/],
  ["unknown flags", frame(0x5010, "{}", { flags: 0x8000 }), "invalid", /flags 0x8000/],
  ["a query that is not JSON", frame(0x5010, "{"), "invalid", /not JSON/],
  ["a batch with no header", frame(0x5001, '{"body":"m"}\n'), "invalid", /Missing producer_id/],
  ["a bad session", submitFrame({ session_id: "me" }, []), "invalid", /Invalid session_id.*UUID/],
  ["too many records", submitFrame({}, Array(10_001).fill("{}")), "too_large", /limit of 10000/],
])("returns an error for %s, and keeps the connection", async (_what, message, code, text) => {
  const { ask } = await openStream(collector.url);
  expect(await ask(message)).toMatchObject({ flags: 1, body: { code, message: expect.stringMatching(text) } });
  expect(await ask(frame(0x5010))).toMatchObject({ flags: 0 });
});

test("accepts a frame at the limit, and closes with 1009 only the connection that sends one byte more", async () => {
  const [good, bad] = [await openStream(collector.url), await openStream(collector.url)];
  const start = submitFrame({}, [{ body: "m" }]);
  const padded = (length) => Buffer.concat([start, Buffer.alloc(length - start.length, " ")]);
  bad.socket.send(padded(4 * 2 ** 20 + 1));
  expect(await bad.closed).toBe(1009);
  expect(await good.ask(padded(4 * 2 ** 20))).toMatchObject({ body: { accepted: 1 } });
});

test.each([
  ["text", "hello", 1003],
  ["less than a header", Buffer.of(1, 2), 1002],
])("closes a connection that sends %s", async (_what, message, code) => {
  const { socket, closed } = await openStream(collector.url);
  socket.send(message);
  expect(await closed).toBe(code);
});

test("refuses a connection without the subprotocol, and one past the limit", async () => {
  const refusal = (protocol) =>
    new Promise((resolve) => {
      new WebSocket(`${collector.url}/stream`, protocol).on("unexpected-response", (_request, response) => {
        resolve([response.resume().statusCode, response.headers["retry-after"]]);
      });
    });
  expect(await refusal("chat")).toEqual([400, undefined]);
  for (const _ of range(5)) await openStream(collector.url);
  expect(await refusal("logferry.v1")).toEqual([503, "5"]);
});
