import { describe, expect, test } from "vitest";
import { read } from "../../../../test/support/ship.js";

const timestamp = "2024-03-15T10:30:45.123Z";
const ID = "5d1c7a90-2b3e-4c4f-8a51-6e7f80912a3b";

/** What each wrapper makes of a line, and the service that it names. */
const WRAPPERS = [
  ["Compose", (line) => `books-1  | ${line}`, "books"],
  ["Compose with times", (line) => `\x1b[36mbooks-1  | \x1b[0m2024-03-15T10:30:45.123000000Z ${line}`, "books"],
  ["Compose with a container's own name", (line) => `books    | ${line}`, "books"],
  ["Swarm", (line) => `books.1.k3v9x0q2m7ab@node1    | ${line}`, "books"],
  ["pm2", (line) => `0|books  | ${line}`, "books"],
  ["pm2 with spaces in a name", (line) => `0|old books | ${line}`, "old books"],
  ["pm2 --time", (line) => `2024-03-15T10:30:45: ${line}`],
  ["pm2 with a date format", (line) => `3|books  | 2024-03-15 11:30:45.123 +01:00: ${line}`, "books"],
  ["pm2's JSON", (message) => JSON.stringify({ message, timestamp, process_id: 0, app_name: "books" }), "books"],
  ["foreman", (line) => `10:30:45 books.1  | ${line}`, "books"],
  ["Turborepo", (line) => `books:dev: ${line}`, "books"],
  ["kubectl", (line) => `[pod/books-7d9c5b6f4-x2k9p/books] 2024-03-15T10:30:45.123000000Z ${line}`, "books"],
  ["stern", (line) => `books-7d9c5b6f4-x2k9p books ${line}`, "books"],
  ["CRI", (line) => `${timestamp} stderr F ${line}`],
  ["Docker", (line) => JSON.stringify({ log: `${line}\n`, stream: "stdout", time: timestamp })],
  ["journalctl", (line) => `Mar 15 10:30:45 h1 books[7]: ${line}`, "books"],
  ["journalctl -o short-iso", (line) => `2024-03-15T11:30:45+0100 h1 books[7]: ${line}`, "books"],
  ["RFC 5424", (line) => `<14>1 ${timestamp} h1 books 7 - - ${line}`, "books"],
  [
    "journalctl -o json",
    (MESSAGE) => JSON.stringify({ __REALTIME_TIMESTAMP: "1710498645123000", PRIORITY: "6", _COMM: "books", MESSAGE }),
    "books",
  ],
  ["Heroku", (line) => `${timestamp} app[books.1]: ${line}`, "books"],
  ["Fly", (line) => `${timestamp} app[148e2d7a] fra [info]${line}`],
  ["Cloud Foundry", (line) => `${timestamp} [APP/PROC/WEB/0] OUT ${line}`],
  ["Lambda", (line) => `${timestamp}\t${ID}\tINFO\t${line}`],
  ["aws logs tail", (line) => `2024-03-15T10:30:45.123000+00:00 ecs/books/1 ${line}`],
  ["CloudWatch", (message) => JSON.stringify({ timestamp: 1710498645123, message, ingestionTime: 1 })],
  [
    "Google Cloud",
    (textPayload) =>
      JSON.stringify({ logName: "l", timestamp, textPayload, resource: { labels: { service_name: "books" } } }),
    "books",
  ],
];

/** Lines that each have the level `error` and this message. */
const INNER = [
  ['{"level":50,"time":1710498645123,"msg":"no shelf"}', "no shelf"],
  ['level=error msg="no shelf"', "no shelf"],
  ["2024-03-15 10:30:45,123 ERROR [main] a.b.Shelf - no shelf", "no shelf"],
  ["[Nest] 7  - 03/15/2024, 10:30:45 AM   ERROR [Shelf] no shelf", "no shelf"],
  ["[10:30:45.123] ERROR (7): no shelf", "no shelf"],
  ["error: no shelf", "no shelf"],
  ["2024-03-15 10:30:45.123 UTC [7] ERROR:  no shelf", "no shelf"],
  ["E0315 10:30:45.123000       7 a.go:9] no shelf", "no shelf"],
  ["GET /shelf 500 9 - 1.5 ms", "GET /shelf 500"],
  ['::1 - - [15/Mar/2024:10:30:45 +0000] "GET /shelf HTTP/1.1" 502 9', "GET /shelf HTTP/1.1 502"],
];

describe.each(WRAPPERS)("%s", (_name, wrap, service) => {
  const twice = (line) => read(`${wrap(line)}\n${wrap(line)}\n`);

  test("is peeled from a line in any format", () => {
    for (const [line, message] of INNER) {
      const expected = { level: "error", message };
      expect([line, ...twice(line)]).toMatchObject([line, expected, expected]);
      expect(twice(line)[0].service).toBe(service);
    }
  });

  test("leaves a sentence whole", () => {
    for (const message of ["Error rate is low", "Upload failed: no room"]) {
      expect(twice(message)[0]).toMatchObject({ level: "info", message });
    }
  });
});

test("keeps a stack trace together within its wrapper, and apart from another writer's lines", () => {
  const trace = ["TypeError: no shelf", "    at f (a.js:1:1)"];
  const log = ["api-1  | ready", ...trace.map((line) => `api-1  | ${line}`), "db-1   |     indented"].join("\n");
  expect(read(log)).toMatchObject([
    { service: "api", message: "ready" },
    { service: "api", level: "error", message: trace.join("\n") },
    { service: "db", level: "info" },
  ]);
});

test("reads JSON that is printed over several lines of a wrapper", () => {
  const printed = JSON.stringify({ time: timestamp, level: "warn", msg: "m" }, null, 2);
  expect(read(printed.replace(/^/gm, "api-1  | "))).toMatchObject([
    { timestamp, level: "warn", service: "api", message: "m" },
  ]);
});

test("gives a pattern the lines as they are shown, without only a container's wrapper", () => {
  const pattern = /^(?<who>\S+) +(?<message>.*)/;
  expect(read(`${timestamp} stdout F api-1  | m`, { pattern })).toMatchObject([
    { timestamp, message: "| m", attributes: { who: "api-1" } },
  ]);
});

test("keeps what a wrapper says where the line says otherwise", () => {
  expect(read('Mar 15 10:30:45 h1 node[7]: {"service":"books","host.name":"c1","msg":"m"}')).toMatchObject([
    { service: "books", attributes: { "host.name": "c1", "wrapper.host.name": "h1", "wrapper.service": "node" } },
  ]);
});

test("takes a wrapper's time for a date within it that is ambiguous", () => {
  expect(read(`${timestamp} stdout F [Nest] 7  - 03/04/2024, 10:30:45 AM    WARN m`)).toMatchObject([
    { timestamp, level: "warn", message: "m" },
  ]);
});

test("prefers a line's own time to a wrapper's that has no year", () => {
  expect(read("Mar 15 10:30:46 h1 books[7]: 2024-03-15 10:30:45,123 INFO m")[0].timestamp).toBe(timestamp);
});

test("takes a line's own seconds where its wrapper has only the minute", () => {
  const line = "2024-03-15 11:30 +01:00: 2024-03-15 10:30:45,123 INFO m";
  expect(read(`${line}\n${line}`)[0].timestamp).toBe(timestamp);
});

test("peels the group and the stream that awslogs puts before a record", () => {
  expect(read(`/ecs/books ecs/books/1 ${timestamp} WARN m`)).toMatchObject([
    { timestamp, level: "warn", message: "m", attributes: { log_group: "/ecs/books" } },
  ]);
});

test.each([
  ["heroku[web.1]:", "Error R10 (Boot timeout) -> Web process failed to bind"],
  [ID, "Task timed out after 6.01 seconds"],
])("treats a failure that a platform reports after %s as an error", (prefix, message) => {
  expect(read(`${timestamp} ${prefix} ${message}`)).toMatchObject([{ level: "error", message }]);
});

test("does not mistake the service time of Heroku's router for a service name", () => {
  const [record] = read(
    `${timestamp} heroku[router]: at=error desc="late" method=GET path="/" dyno=web.1 service=30ms`,
  );
  expect(record).toMatchObject({ service: "router", level: "error", attributes: { service: "30ms" } });
});

test("keeps a record of syslog that has no message, and skips a wrapper's blank line", () => {
  const line = `<14>1 ${timestamp} h1 books - - [shelf n="1"]`;
  expect(read(`${line}\n${line}\napi-1  | `).map(({ attributes }) => attributes["shelf.n"])).toEqual(["1", "1"]);
});

test("reads syslog without process ids, where its lines show a host", () => {
  expect(read("Mar 15 10:30:45 shelf backup: started\nMar 15 10:30:46 shelf cron: ran")).toMatchObject([
    { service: "backup", message: "started", attributes: { "host.name": "shelf" } },
    { service: "cron", message: "ran" },
  ]);
});
