import { once } from "node:events";
import pino from "pino";
import snappy from "snappyjs";
import { expect, test } from "vitest";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { request } from "../support/http.js";
import { nanosAgo } from "../support/otlp.js";

const collector = sharedCollector();
const push = (options) => request(`${collector.url}/loki/api/v1/push`, options);
const JSON_TYPE = { "content-type": "application/json" };

// Protobuf, written out from Loki's field numbers.
const varint = (value) => (value < 128 ? [value] : [(value % 128) | 128, ...varint(Math.floor(value / 128))]);
const field = (number, ...parts) => {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([(number << 3) | 2, ...varint(bytes.length)]), bytes]);
};

test("accepts what the real pino-loki sends", async () => {
  const app = uniqueName();
  const target = new URL(import.meta.resolve("pino-loki")).pathname;
  const transport = pino.transport({
    target,
    options: { host: collector.url, labels: { app }, batching: { interval: 0.05 } },
  });
  await once(transport, "ready");
  pino(transport).warn({ user: 7 }, "through Loki");
  await expect
    .poll(() => collector.entries({ source_name: app }))
    .toMatchObject([{ level: "warn", message: "through Loki", attributes: { user: 7 }, resource: { app } }]);
  transport.end();
});

test.each([{}, { "content-encoding": "snappy" }])(
  "accepts protobuf in Snappy, with the headers %j",
  async (headers) => {
    const [job, seconds] = [uniqueName(), Math.floor(Date.now() / 1000) - 5];
    const time = field(1, [8, ...varint(seconds), 16, ...varint(123_456_789)]);
    const entry = field(
      2,
      time,
      field(2, 'level=error msg="it broke"'),
      field(3, field(1, "trace_id"), field(2, "a".repeat(32))),
      field(3, field(1, "pod"), field(2, "p1")),
    );
    const body = snappy.compress(field(1, field(1, `{job="${job}", note="a \\"b\\", c"}`), entry));
    expect((await push({ body, headers: { "content-type": "application/x-protobuf", ...headers } })).status).toBe(204);
    expect(await collector.entries({ source_name: job })).toMatchObject([
      {
        timestamp: new Date(seconds * 1000).toISOString().replace("000Z", "123456Z"),
        level: "error",
        message: "it broke",
        trace_id: "a".repeat(32),
        attributes: { pod: "p1" },
        resource: { job, note: 'a "b", c' },
      },
    ]);
  },
);

test("keeps the labels and the order of entries that each come as a stream of their own", async () => {
  const app = uniqueName();
  const time = nanosAgo(0);
  const levels = ["info", "info", "error", "info", "warn", "warn", "warn"];
  const streams = levels.map((level, index) => ({ stream: { app, level }, values: [[time, `entry ${index}`]] }));
  const headers = { ...JSON_TYPE, "idempotency-key": app };
  for (const _attempt of [1, 2]) expect((await push({ json: { streams }, headers })).status).toBe(204);
  expect(await collector.entries({ source_name: app })).toMatchObject(
    levels.map((level, index) => ({ level, message: `entry ${index}`, resource: { app, level } })),
  );
});

test("stores the good entries of a push, and returns 400 for the others", async () => {
  const app = uniqueName();
  const values = [
    [nanosAgo(0), "01/02/03 10:00:00 any text"],
    ["1000", "too old"],
    ["soon", "no time"],
  ];
  expect(
    await push({ json: { streams: [{ stream: { app, level: "warning" }, values }] }, headers: JSON_TYPE }),
  ).toMatchObject({
    status: 400,
    body: { message: expect.stringMatching(/^2 of the entries were rejected.*older than the retention/) },
  });
  expect(await collector.entries({ source_name: app })).toMatchObject([{ level: "warn", message: values[0][1] }]);
});

test("refuses an entry of 2 MB and a stream with broken labels, and repairs a line that is not UTF-8", async () => {
  const job = uniqueName();
  const lines = ["before", "x".repeat(2e6), Buffer.from("caf\xe9", "latin1")];
  const stream = field(1, field(1, `{job="${job}"}`), ...lines.map((line) => field(2, field(2, line))));
  const broken = field(1, field(1, "job=bare"), field(2, field(2, "m")));
  expect(await push({ body: snappy.compress(Buffer.concat([stream, broken])) })).toMatchObject({
    status: 400,
    body: { message: expect.stringMatching(/^2 of the entries were rejected.*limit is 1048576/) },
  });
  const entries = await collector.entries({ source_name: job });
  expect(entries.map(({ message }) => message.slice(0, 10))).toEqual(["before", "caf\ufffd"]);
});

test.each([
  ["JSON without streams", { json: {}, headers: JSON_TYPE }, 400],
  ["JSON that claims to be something else", { json: { streams: [] } }, 400],
  ["Snappy that claims a gigabyte", { body: Buffer.from([...varint(2 ** 30), 0, 0]) }, 413],
])("refuses %s", async (_what, options, status) => {
  expect((await push(options)).status).toBe(status);
});
