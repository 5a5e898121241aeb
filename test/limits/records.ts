import { describe, expect, test } from "vitest";
import { range } from "../support/files.js";
import {
  batch,
  field,
  list,
  lokiEntry,
  lokiJson,
  lokiProtobuf,
  MB,
  nanosNow,
  otlpLogs,
  otlpMetrics,
  otlpProtobuf,
  otlpSpans,
  span,
  submit,
} from "./bodies.js";
import { verdict } from "./collector.js";

const DAY_MS = 86_400_000;
const MARGIN_MS = 120_000;

const x = (length) => "x".repeat(length);
const keyValue = (key, value) => `{"key":"${key}","value":${value}}`;
const text = (length) => `{"stringValue":"${x(length)}"}`;
const point = (more = "") => `{"timeUnixNano":"${nanosNow()}"${more}}`;
const gauge = (points, names = '"name":"limits"') => otlpMetrics(`{${names},"gauge":{"dataPoints":[${points}]}}`);

/** Calls `make` with the padding that brings its result to a length. */
function sized(length, make) {
  const overhead = make(x(100_000)).length - 100_000;
  return make(x(length - overhead));
}

/** The inputs that take a record as a line of JSON. */
function asLine(make) {
  return {
    "HTTP submit": (size) => submit(make(size)),
    "a batch": (size) => batch([make(size)]),
  };
}

/** The inputs of OTLP/JSON, given a list of attributes. */
function asOtlp(make) {
  return {
    "OTLP logs": (size) => otlpLogs(`{"attributes":[${make(size)}]}`, { scope: '"version":"1"' }),
    "OTLP spans": (size) => otlpSpans(span(900, 1, `,"attributes":[${make(size)}]`)),
    "OTLP points": (size) => gauge(point(`,"attributes":[${make(size)}]`)),
  };
}

const manyAttributes = (count) => `{"body":"m",${list(count, (n) => `"k${n}":1`)}}`;
const nestedLine = (depth) => `${'{"k":'.repeat(depth)}1${"}".repeat(depth)}`;

function nestedJson(depth) {
  return keyValue("k", depth === 1 ? text(1) : `{"kvlistValue":{"values":[${nestedJson(depth - 1)}]}}`);
}

function nestedProtobuf(depth) {
  const value = depth === 1 ? field(1, "x") : field(6, field(1, nestedProtobuf(depth - 1)));
  return Buffer.concat([field(1, "k"), field(2, value)]);
}

/** Each limit: the most that is allowed, and for each input a function that builds a request of any size. */
const LIMITS = [
  {
    what: "a record's bytes",
    most: MB,
    inputs: {
      ...asLine((bytes) => sized(bytes, (padding) => `{"body":"${padding}"}`)),
      "OTLP/JSON": (bytes) => otlpLogs(sized(bytes, (padding) => `{"body":{"stringValue":"${padding}"}}`)),
      "OTLP protobuf": (bytes) =>
        otlpProtobuf(
          field(
            2,
            sized(bytes, (padding) => field(5, field(1, padding))),
          ),
        ),
      "OTLP spans": (bytes) => otlpSpans(sized(bytes, (padding) => span(901, 1, `,"traceState":"${padding}"`))),
      "Loki JSON": (bytes) => lokiJson(sized(bytes, lokiEntry)),
      "Loki protobuf": (bytes) =>
        lokiProtobuf(
          field(
            2,
            sized(bytes, (padding) => field(2, padding)),
          ),
        ),
    },
  },
  {
    what: "a record's attributes",
    most: 1000,
    inputs: {
      ...asLine(manyAttributes),
      ...asOtlp((count) => list(count, (n) => keyValue(`k${n}`, text(1)))),
      Loki: (count) => lokiJson(lokiEntry(manyAttributes(count))),
    },
  },
  {
    what: "their nesting",
    most: 32,
    inputs: {
      ...asLine(nestedLine),
      ...asOtlp(nestedJson),
      "OTLP protobuf": (depth) => otlpProtobuf(field(2, field(6, nestedProtobuf(depth)))),
      Loki: (depth) => lokiJson(lokiEntry(nestedLine(depth))),
    },
  },
  ...["service", "logger", "tag"].map((key) => ({
    what: `a record's ${key}`,
    most: 256,
    inputs: asLine((length) => `{"body":"m","${key}":"${x(length)}"}`),
  })),
  {
    what: "a name",
    most: 256,
    inputs: {
      "the service of HTTP submit": (length) => submit('{"body":"m"}', `service=${x(length)}`),
      "the service of OTLP": (length) =>
        otlpLogs("{}", { resource: `"attributes":[${keyValue("service.name", text(length))}]` }),
      "the scope of OTLP": (length) => otlpLogs("{}", { scope: `"name":"${x(length)}"` }),
      "the tag of OTLP": (length) => otlpLogs(`{"attributes":[${keyValue("tag", text(length))}]}`),
      "the service of Loki": (length) => lokiJson(lokiEntry("m"), `"app":"${x(length)}"`),
      "a metric": (length) => gauge(point(), `"name":"${x(length)}"`),
      "a metric's unit": (length) => gauge(point(), `"name":"limits","unit":"${x(length)}"`),
    },
  },
  {
    what: "a resource",
    most: 64 * 1024,
    inputs: {
      OTLP: (bytes) => otlpLogs("{}", { resource: `"attributes":[${keyValue("k", text(bytes - '{"k":""}'.length))}]` }),
      Loki: (bytes) => lokiJson(lokiEntry("m"), `"k":"${x(bytes - '{"k":""}'.length)}"`),
    },
  },
  {
    what: "a scope without its records",
    most: 256 * 1024,
    inputs: {
      OTLP: (bytes) => otlpProtobuf(Buffer.concat([sized(bytes, (padding) => field(1, field(2, padding))), field(2)])),
    },
  },
];

/** The limits on one record, on every input. */
export function recordLimits(collector) {
  const send = async (request) => verdict(await collector.send(request));

  describe.each(LIMITS)("$what", ({ most, inputs }) => {
    test.each(Object.keys(inputs))(`may be ${most} and no more, in %s`, async (name) => {
      expect(await send(inputs[name](most))).toBe("stored");
      expect(await send(inputs[name](most + 1))).toMatch(new RegExp(`limit (is|of) ${most}\\b`));
    });
  });

  test.each(
    Object.entries({
      ...asLine((ms) => `{"body":"m","time":${ms}}`),
      OTLP: (ms) => otlpLogs(`{"timeUnixNano":"${ms}000000"}`),
      Loki: (ms) => lokiJson(`["${ms}000000","m"]`),
    }),
  )("a timestamp may be from the retention to a day ahead, in %s", async (_name, make) => {
    const offsets = [-30 * DAY_MS, DAY_MS].flatMap((edge) => range(2).map((side) => edge + (2 * side - 1) * MARGIN_MS));
    const verdicts = await Promise.all(offsets.map((offset) => send(make(Date.now() + offset))));
    expect(verdicts).toEqual([
      expect.stringContaining("retention"),
      "stored",
      "stored",
      expect.stringContaining("ahead"),
    ]);
  });
}
