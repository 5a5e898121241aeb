import { describe, expect, test } from "vitest";
import { read } from "../../../test/support/ship.js";

const timestamp = "2024-03-15T10:30:45.123Z";
const second = "2024-03-15T10:30:45.000Z";

test.each([
  [
    "Logferry",
    `{"timestamp":"${timestamp}","severity":"WARN","body":"m","logger":"db","service":"shop","tag":"t","attributes":{"a":1}}`,
    { timestamp, level: "warn", message: "m", component: "db", service: "shop", tag: "t", attributes: { a: 1 } },
  ],
  [
    "pino",
    '{"level":50,"time":1710498645123,"pid":7,"hostname":"h","name":"db","err":{"type":"E","message":"x","stack":"s"},"msg":"m"}',
    { timestamp, level: "error", message: "m", component: "db", attributes: { pid: 7, "exception.stacktrace": "s" } },
  ],
  [
    "bunyan",
    `{"name":"db","hostname":"h","pid":7,"level":20,"msg":"m","time":"${timestamp}","v":0}`,
    { timestamp, level: "debug", message: "m", component: "db" },
  ],
  [
    "winston",
    `{"level":"verbose","message":"m","service":"shop","timestamp":"${timestamp}","body":{"a":1}}`,
    { timestamp, level: "debug", message: "m", service: "shop", attributes: { body: { a: 1 } } },
  ],
  [
    "ECS",
    `{"@timestamp":"${timestamp}","log":{"level":"error","logger":"db"},"message":"m","service.name":"shop","trace":{"id":"${"a".repeat(32)}"}}`,
    { timestamp, level: "error", component: "db", service: "shop", traceId: "a".repeat(32) },
  ],
  [
    "other letter case",
    `{"Time":"${timestamp}","LEVEL":"Warning","Msg":"m"}`,
    { timestamp, level: "warn", message: "m" },
  ],
  [
    "logfmt",
    `ts=${timestamp} level=warn msg="it \\"works\\"" n=42 zip=007 cached`,
    { timestamp, level: "warn", message: 'it "works"', attributes: { n: 42, zip: "007", cached: true } },
  ],
  [
    "RFC 5424",
    `<163>1 ${timestamp} host shop 77 ID1 [meta@1 a="x\\]y"] m`,
    {
      timestamp,
      level: "error",
      message: "m",
      service: "shop",
      attributes: { "host.name": "host", "meta@1.a": "x]y" },
    },
  ],
  [
    "RFC 5424 with repeated parameters",
    `<163>1 ${timestamp} host shop - - [origin ip="10.0.0.1" ip="10.0.0.2" n="1"][origin ip="10.0.0.3"] m`,
    { attributes: { "origin.ip": ["10.0.0.1", "10.0.0.2", "10.0.0.3"], "origin.n": "1" } },
  ],
  [
    "RFC 3164",
    "<12>Mar  5 10:30:45 host sshd[77]: m",
    { timestamp: expect.stringMatching(/-03-05T10:30:45/), level: "warn", message: "m", service: "sshd" },
  ],
  [
    "an access log",
    '10.0.0.1 - ann [15/Mar/2024:11:30:45 +0100] "GET /a?b=1 HTTP/1.1" 503 12 "-" "curl/8"',
    { timestamp: second, level: "error", attributes: { "url.path": "/a", "http.response.status_code": 503 } },
  ],
  [
    "Apache's error log",
    "[Fri Mar 15 10:30:45.123 2024] [core:error] [pid 7] m",
    { timestamp, level: "error", component: "core", message: "[pid 7] m" },
  ],
  [
    "nginx's error log",
    "2024/03/15 10:30:45 [crit] 7#7: *1 m",
    { timestamp: second, level: "fatal", message: "7#7: *1 m" },
  ],
  [
    "Docker",
    `{"log":"level=error ","stream":"stderr","time":"${timestamp}"}\n{"log":"msg=m\\n","stream":"stderr","time":"${timestamp}"}`,
    { timestamp, level: "error", message: "m", attributes: { "log.iostream": "stderr" } },
  ],
  [
    "CRI",
    `${timestamp} stdout P {"level":40,\n${timestamp} stdout F "msg":"m"}`,
    { timestamp, level: "warn", message: "m", attributes: { "log.iostream": "stdout" } },
  ],
  [
    "log4j",
    "2024-03-15 10:30:45,123 WARN [main] org.shop.Db: m: x",
    { timestamp, level: "warn", component: "org.shop.Db", message: "m: x", attributes: { "thread.name": "main" } },
  ],
  [
    "Python",
    "2024-03-15 10:30:45,123 - shop.db - CRITICAL - m",
    { timestamp, level: "fatal", component: "shop.db", message: "m" },
  ],
  ["Python's default", "WARNING:root:m", { timestamp: undefined, level: "warn", component: "root", message: "m" }],
  [
    "a sentence with a level's name",
    "2024-03-15 10:30:45 the error was handled",
    { level: "info", message: "the error was handled" },
  ],
])("reads %s", (_format, line, expected) => {
  expect(read(line)).toMatchObject([expected]);
});

test.each([
  ["Java", "java.io.IOException: x\n\tat a.B.c(B.java:1)\nCaused by: a.BadError: y\n\t... 3 more"],
  ["Node", "TypeError: x\n    at f (file:///a.js:1:1) {\n  code: 'X'\n}"],
  ["Python", 'Traceback (most recent call last):\n  File "a.py", line 1, in <module>\n    f()\nshop.Declined: x'],
])("keeps a %s stack trace with its record", (_language, trace) => {
  const records = read(`2024-03-15 10:30:45 ERROR failed\n${trace}\n2024-03-15 10:30:46 INFO next\n`);
  expect(records.map(({ message }) => message)).toEqual([`failed\n${trace}`, "next"]);
});

test("keeps a line that it cannot parse as text, at the time of the record before", () => {
  expect(read(`{"time":"${timestamp}","msg":"m"}\n{"msg": broken\n`)[1]).toMatchObject({
    format: "text",
    timestamp,
    message: '{"msg": broken',
  });
});

test("reads lines by a pattern, and keeps its other groups as attributes", () => {
  const pattern = /^(?<user>\w+);(?<level>\w+);(?<time>[^;]+);(?<message>.*)/;
  expect(read(`ann;err;${timestamp};m`, { pattern })).toMatchObject([
    { timestamp, level: "error", message: "m", attributes: { user: "ann" } },
  ]);
});

describe("a file as people have it", () => {
  const clean = "2024-03-15 10:30:45,123 WARN café € opens\n2024-03-15 10:30:46,000 INFO closes\n";
  const utf16 = Buffer.from(`\ufeff${clean}`, "utf16le");

  test.each([
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16", utf16],
    ["UTF-16, big-endian and unmarked", Buffer.from(utf16.subarray(2)).swap16()],
    ["Windows-1252", Buffer.from(clean.replace("€", "\x80"), "latin1")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["blank lines", `\n${clean.replaceAll("\n", "\n \n")}`],
    ["colour codes", clean.replace(/WARN|10:30:46/g, "\u001b[1;33m$&\u001b[0m")],
    ["no-break spaces in times", clean.replaceAll("15 ", "15\u00a0")],
    ["no final newline", clean.trimEnd()],
    ["levels in lower case", clean.replace(/WARN|INFO/g, (level) => level.toLowerCase())],
  ])("reads the same with %s", (_change, content) => {
    expect(read(content)).toEqual(read(clean));
    expect(read(content)[0].message).toBe("café € opens");
  });

  test("reads a JSON array as it reads JSON Lines", () => {
    const records = [
      { time: timestamp, msg: "a],{" },
      { time: timestamp, msg: "b" },
    ];
    expect(read(JSON.stringify(records, null, 2)).map(({ message }) => message)).toEqual(["a],{", "b"]);
    expect(read(JSON.stringify(records, null, 2))).toEqual(
      read(records.map((each) => JSON.stringify(each)).join("\n")),
    );
  });
});

test("reads what Python and people write for JSON", () => {
  expect(read('{"level":"\\u001b[31merror\\u001b[39m","msg":"NaN, }","ratio":NaN,"list":[-Infinity,],}')).toMatchObject(
    [{ level: "error", message: "NaN, }", attributes: { ratio: "NaN", list: ["-Infinity"] } }],
  );
  expect(read('// exported, today\n[\n {\n  "msg": "m"\n }\n]').map(({ message }) => message)).toEqual([
    "// exported, today",
    "m",
  ]);
});

describe("times", () => {
  test.each([
    "2024-03-15T11:30:45+01:00",
    "2024/03/15 10:30:45",
    "20240315T103045Z",
    "15.03.2024 10:30:45",
    "03/15/2024 10:30:45 AM",
    "15-Mar-2024 10:30:45",
    "Fri, 15 Mar 2024 10:30:45 GMT",
    "March 15, 2024 10:30:45 am",
    "1710498645",
    "1710498645000",
    "1710498645000000",
    "1710498645000000000",
  ])("reads %s, in a line and in JSON", (time) => {
    expect(read(`${time} INFO m\n{"time":"${time}","msg":"m"}`)).toMatchObject([
      { timestamp: second },
      { timestamp: second },
    ]);
  });

  test("puts a time without an offset in the given zone", () => {
    expect(read("2024-03-15 16:00:45 INFO m", { tz: "Asia/Kolkata" })[0].timestamp).toBe(second);
  });

  test("stops at an ambiguous date, and names the flag that resolves it", () => {
    expect(() => read("banner\n24/03/15 10:30:45 INFO m")).toThrow(/^Line 2: The date 24\/03\/15.*--time-format/);
    for (const timeFormat of ["%y/%m/%d %H:%M:%S", "yy/MM/dd HH:mm:ss"]) {
      expect(read("24/03/15 10:30:45 INFO m", { timeFormat })[0].timestamp).toBe(second);
    }
  });
});

test.each(["-", "–", "—"])("finds the level and the logger between dashes written as %s", (dash) => {
  const lines = ["WARN [main] com.acme.App - m", "- shop - WARN - m"].map((rest) => `${timestamp} ${rest}\n`);
  expect(read(lines.join("").replaceAll(" - ", ` ${dash} `))).toMatchObject([
    { level: "warn", component: "com.acme.App", message: "m" },
    { level: "warn", component: "shop", message: "m" },
  ]);
});
