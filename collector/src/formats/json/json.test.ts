import { expect, test } from "vitest";
import { read } from "../../../../test/support/ship.js";

const timestamp = "2024-03-15T10:30:45.123Z";
const ms = Date.parse(timestamp);
const traceId = "ab".repeat(16);

test.each([
  [
    "journald",
    { __REALTIME_TIMESTAMP: `${ms}000`, PRIORITY: "4", SYSLOG_IDENTIFIER: "s", MESSAGE: [109] },
    { service: "s" },
  ],
  [
    "Serilog's compact form",
    { "@t": timestamp, "@l": "Warning", "@mt": "{Letter}", Letter: "m", "@x": "trace", "@tr": traceId },
    { traceId, attributes: { Letter: "m", "exception.stacktrace": "trace" } },
  ],
  ["Serilog", { Timestamp: timestamp, Level: "Warning", MessageTemplate: "{A}", Properties: { A: "m" } }],
  [
    "Google Cloud",
    {
      logName: "l",
      timestamp,
      severity: "WARNING",
      jsonPayload: { message: "m", n: 1 },
      trace: `projects/p/traces/${traceId}`,
    },
    { traceId, attributes: { n: 1 } },
  ],
  ["Google's agents", { timestamp: { seconds: 1710498645, nanos: 123e6 }, severity: "WARNING", message: "m" }],
  ["Azure", { time: timestamp, resourceId: "r", operationName: "o", level: "Warning", resultDescription: "m" }],
  ["Datadog", { data: [{ id: "i", type: "log", attributes: { timestamp, status: "warn", message: "m" } }] }],
  ["Splunk", { preview: false, result: { _raw: "WARN m", _time: timestamp } }],
  ["Elasticsearch", { _index: "i", _source: { "@timestamp": timestamp, level: "warn", message: "m" } }],
  ["logcli", { labels: { app: "s" }, line: "level=warn msg=m", timestamp }, { service: "s" }],
  [
    "Fluent Bit",
    { date: ms / 1000, stream: "stdout", log: "WARN m", kubernetes: { container_name: "s" } },
    { service: "s" },
  ],
  ["PowerShell", { TimeCreated: `/Date(${ms})/`, Level: 3, LevelDisplayName: "Warning", Message: "m" }],
  ["log4js", { startTime: timestamp, categoryName: "c", data: ["m"], level: { level: 30_000, levelStr: "WARN" } }],
  ["tslog", { 0: "m", _meta: { date: timestamp, logLevelName: "WARN" } }],
  ["Roarr", { context: { logLevel: 40 }, message: "m", sequence: "0", version: "2.0.0", time: ms }],
  ["a date and a time apart", { date: "2024-03-15", time: "10:30:45.123", level: { name: "WARN" }, msg: "m" }],
  ["GELF", { version: "1.1", short_message: "m", timestamp: ms / 1000, level: 4 }],
  [
    "MongoDB",
    { t: { $date: timestamp }, s: "W", c: "C", msg: "m", attr: { n: 1 } },
    { component: "C", attributes: { n: 1 } },
  ],
  [
    "log4j",
    { instant: { epochSecond: 1710498645, nanoOfSecond: 123e6 }, level: "WARN", loggerName: "a.B", message: "m" },
  ],
  [
    "Monolog",
    { datetime: timestamp, level: 300, level_name: "WARNING", channel: "c", message: "m" },
    { component: "c" },
  ],
  ["loguru", { text: "x", record: { time: { timestamp: ms / 1000 }, level: { name: "WARNING" }, message: "m" } }],
  ["structlog", { timestamp, level: "warning", event: "m" }],
  [
    "Rust's tracing",
    { timestamp, level: "WARN", fields: { message: "m", n: 1 }, target: "t" },
    { attributes: { n: 1 } },
  ],
  ["hclog", { "@timestamp": timestamp, "@level": "warn", "@message": "m", "@module": "c" }, { component: "c" }],
  ["MySQL", { prio: 2, err_code: 7, msg: "m", time: timestamp, subsystem: "c", label: "Warning" }, { component: "c" }],
  ["Kibana 7", { type: "log", "@timestamp": timestamp, tags: ["warning", "plugins"], pid: 7, message: "m" }],
  ["one record of OTLP", { timeUnixNano: `${ms}000000`, severityNumber: 13, body: { stringValue: "m" } }],
  [
    "a request in Google Cloud",
    { timestamp, httpRequest: { requestMethod: "PUT", requestUrl: "/m", status: 404 } },
    { message: "PUT /m 404" },
  ],
  ["slog", { time: timestamp, level: "WARN+2", msg: "m" }],
  [".NET", { Timestamp: timestamp, LogLevel: "Warning", Category: "c", Message: "m" }, { component: "c" }],
])("reads the JSON of %s, on one line and on several", (_dialect, object, more) => {
  for (const text of [JSON.stringify(object), `starting\n${JSON.stringify(object, null, 2)}`]) {
    expect(read(text).at(-1)).toMatchObject({ timestamp, level: "warn", message: "m", ...more });
  }
});

const events = ["a", "b"].map((message) => ({ timestamp: ms, message: `WARN ${message}\n`, ingestionTime: ms }));
const otlpRecord = (stringValue) => ({ timeUnixNano: `${ms}000000`, severityNumber: 13, body: { stringValue } });

test.each([
  ["CloudWatch's events", { events, nextToken: "t" }],
  ["a CloudWatch subscription", { logGroup: "g", logStream: "s", logEvents: events }],
  [
    "CloudWatch Logs Insights",
    {
      results: ["a", "b"].map((message) => [
        { field: "@timestamp", value: "2024-03-15 10:30:45.123" },
        { field: "@message", value: `WARN ${message}` },
      ]),
    },
  ],
  [
    "a search of Elasticsearch",
    {
      _shards: {},
      hits: { hits: ["a", "b"].map((message) => ({ _index: "i", _source: { timestamp, level: "warn", message } })) },
    },
  ],
  ["OTLP", { resourceLogs: [{ scopeLogs: [{ logRecords: ["a", "b"].map(otlpRecord) }] }] }],
])("makes a record of each item of %s", (_export, object) => {
  for (const indent of [0, 2]) {
    expect(read(JSON.stringify(object, null, indent), { tz: "Asia/Tokyo" })).toMatchObject(
      ["a", "b"].map((message) => ({ timestamp, level: "warn", message })),
    );
  }
});

test("keeps the resource, the scope and the attributes of OTLP", () => {
  const attributes = [
    { key: "n", value: { arrayValue: { values: [{ intValue: "9007199254740993" }, { boolValue: true }] } } },
  ];
  const resource = { attributes: [{ key: "service.name", value: { stringValue: "s" } }] };
  const scopeLogs = [{ scope: { name: "c" }, logRecords: [{ ...otlpRecord("m"), attributes, traceId }] }];
  expect(read(JSON.stringify({ resourceLogs: [{ resource, scopeLogs }] }))).toMatchObject([
    {
      service: "s",
      component: "c",
      traceId,
      resource: { "service.name": "s" },
      attributes: { n: [9007199254740993n, true] },
    },
  ]);
});

test("does not split a record that merely has a list among its fields", () => {
  const line = JSON.stringify({ order: 7, events });
  expect(read(line)).toMatchObject([{ message: line }]);
});

test.each([{ what: "happened" }, { time: timestamp, level: "warn", msg: "", n: 1 }])(
  "keeps the whole line where it finds no message in %j",
  (object) => {
    expect(read(JSON.stringify(object))).toMatchObject([{ message: JSON.stringify(object), uncertainPart: "message" }]);
  },
);

test.each(["soon", 0.25])("keeps the time %j as an attribute, and says that it could not read it", (time) => {
  expect(read(JSON.stringify({ time, level: "warn", msg: "m" }))).toMatchObject([
    { timestamp: undefined, level: "warn", message: "m", attributes: { time }, uncertainPart: "time" },
  ]);
});

test("reads a level of one letter, and says when it does not know a level", () => {
  expect(read('{"level":"E","msg":"m"}\n{"level":"loud","msg":"m"}')).toMatchObject([
    { level: "error" },
    { level: "info", uncertainPart: "level", attributes: { level: "loud" } },
  ]);
});

test("names the service after the function of a Lambda's log group", () => {
  expect(read(JSON.stringify({ logGroup: "/aws/lambda/books", logEvents: events }))[0].service).toBe("books");
});

test("does not mistake a logger's record for a dialect because of its caller's fields", () => {
  const fields = { type: "book", record: { id: 1 }, log: "a.log", stream: "s" };
  expect(read(JSON.stringify({ time: ms, msg: "saved", ...fields }))).toMatchObject([
    { message: "saved", attributes: fields },
  ]);
});

test("does not mistake a date that a record mentions for its time", () => {
  expect(read('{"msg":"booked","date":"2031-05-06"}')).toMatchObject([
    { timestamp: undefined, attributes: { date: "2031-05-06" } },
  ]);
});

test("leaves a printed object with the line that printed it", () => {
  for (const printed of ['{\n  "shelf": 7\n}', "{\n  shelf: 7\n}"]) {
    expect(read(`${timestamp} INFO got\n${printed}`)).toMatchObject([{ message: `got\n${printed}` }]);
  }
});

test("keeps the lines of text among printed records whole", () => {
  const log = '{\n  "msg": "a"\n}\n[WARN] one, two\n{\n  "msg": "b"\n}\n';
  expect(read(log).map(({ message }) => message)).toEqual(["a", "one, two", "b"]);
});

test.each([
  [{ message: "m", status: "error", service: "s" }, "error"],
  [{ message: "m", method: "GET", path: "/", status: 502 }, "error"],
  [{ message: "m", method: "GET", statusCode: "404" }, "warn"],
  [{ message: "m", level: "info", method: "GET", status: 502 }, "info"],
  [{ message: "m", status: 502 }, "info"],
  [{ message: "m", status: "failed" }, "info"],
])("the status of %j gives the level %s, and stays an attribute", (object, level) => {
  const [record] = read(`${JSON.stringify(object)}\n`);
  expect(record).toMatchObject({ level, message: "m" });
  expect(record.attributes.status ?? record.attributes.statusCode).toBe(object.status ?? object.statusCode);
});
