import { describe, expect, test } from "vitest";
import { read } from "../../../../test/support/ship.js";

const timestamp = "2024-03-15T10:30:45.123Z";
const second = "2024-03-15T10:30:45.000Z";
const yearless = expect.stringMatching(/-03-15T10:30:45.123Z$/);
const lines = (...all) => all.join("\n");

describe("what Node services print", () => {
  test.each([
    [
      "NestJS",
      "[Nest] 7  - 03/15/2024, 10:30:45\u202fAM     LOG [Shelves] Error rate is low +3ms",
      { timestamp: second, level: "info", component: "Shelves", message: "Error rate is low" },
    ],
    ["NestJS in Germany", "[Nest] 7  - 15.03.2024, 10:30:45   FATAL m", { timestamp: second, level: "fatal" }],
    [
      "pino-pretty",
      '[10:30:45.123] WARN (books/7 on h1): late: very\n    shelf: 7\n    title: "a b"',
      {
        timestamp: undefined,
        level: "warn",
        component: "books",
        message: "late: very",
        attributes: { "log.time": "10:30:45.123", "process.pid": 7, "host.name": "h1", shelf: 7, title: "a b" },
      },
    ],
    [
      "pino-pretty with a date, on one line",
      '[2024-03-15 11:30:45.123 +0100] ERROR (7): m {"shelf":7}',
      { timestamp, level: "error", message: "m", attributes: { "process.pid": 7, shelf: 7 } },
    ],
    ["pino-pretty with the level first", "DEBUG [10:30:45.123] (books): m", { level: "debug", component: "books" }],
    [
      "winston's simple format",
      `error: m {x} {"service":"books","timestamp":"${timestamp}","shelf":7}`,
      { timestamp, level: "error", service: "books", message: "m {x}", attributes: { shelf: 7 } },
    ],
    [
      "winston's prettyPrint",
      `{\n  level: 'warn',\n  message: 'it\\'s "late"\\n' +\n    'now',\n  timestamp: '${timestamp}'\n}`,
      { timestamp, level: "warn", message: 'it\'s "late"\nnow' },
    ],
    [
      "morgan's tiny",
      "GET /a?b=1 503 9 - 1.5 ms",
      { level: "error", attributes: { "url.path": "/a", duration_ms: 1.5 } },
    ],
    ["morgan's dev", "\x1b[0mPUT /a \x1b[33m404\x1b[0m 1.5 ms - -\x1b[0m", { level: "warn", message: "PUT /a 404" }],
    [
      "morgan's short",
      "::1 - GET /a HTTP/1.1 500 9 - 1.5 ms",
      { level: "error", attributes: { "client.address": "::1" } },
    ],
    [
      "debug in a file",
      `${timestamp} books:db ready`,
      { timestamp, level: "debug", component: "books:db", message: "ready" },
    ],
    ["debug without its indentation", "books:db ready +2ms", { level: "debug", component: "books:db" }],
    [
      "a warning of Node",
      "(node:7) [DEP0005] DeprecationWarning: old\n(Use `node --trace-deprecation ...` to show where)",
      { level: "warn", attributes: { "process.pid": 7 } },
    ],
    [
      "a rejection before Node 15",
      "(node:7) UnhandledPromiseRejectionWarning: Error: no shelf\n    at f (a.js:1:1)",
      { level: "error" },
    ],
    [
      "debug on a terminal",
      "  \x1b[32;1mbooks \x1b[0mready \x1b[32m+2ms\x1b[0m",
      { level: "debug", component: "books" },
    ],
  ])("reads %s", (_format, text, expected) => {
    expect(read(text)).toMatchObject([expected]);
  });

  const LOCALES = "en-US en-CA fr-CA es-CO nl da fi cs hu bg el ko zh-TW vi id ms hr";
  test.each(LOCALES.split(" "))("reads NestJS's time in the locale %s", (locale) => {
    const clock = { hour: "numeric", minute: "numeric", second: "numeric", timeZone: "UTC" };
    for (const time of [second, "2024-03-15T13:05:09.000Z"]) {
      const written = new Date(time).toLocaleString(locale, {
        ...clock,
        year: "numeric",
        month: "2-digit",
        day: "2-digit",
      });
      expect(read(`[Nest] 7  - ${written} VERBOSE [Shelves] m`)).toMatchObject([
        { timestamp: time, level: "debug", component: "Shelves", message: "m" },
      ]);
    }
  });
});

describe("an uncaught error", () => {
  const NODE =
    "/app/a.js:3\nthrow error;\n^\nTypeError: no shelf\n    at f (/app/a.js:3:1) {\n  code: 1\n}\nNode.js v20.1.0";
  const PYTHON = 'Traceback (most recent call last):\n  File "a.py", line 1, in <module>\nbooks.Full: no room';

  test.each([
    ["Node", NODE],
    ["Node, as a handler prints it", "RangeError [ERR_X]: no shelf\n    at f (/app/a.js:3:1)"],
    ["Node, under any name", "NoSuchShelf: it is gone\n    at f (/app/a.js:3:1)"],
    ["Node, with no frames", "[Error: ENOENT: no such file, open 'a'] {\n  errno: -2\n}"],
    ["Python", `${PYTHON}\nDuring handling of the above exception, another exception occurred:\n${PYTHON}`],
    ["Java", 'Exception in thread "main" java.io.IOException: x\n\tat a.B.c(B.java:1)\nCaused by: a.BadError: y'],
    ["Go", "panic: no shelf\ngoroutine 1 [running]:\nmain.main()\n\t/app/a.go:3 +0x1d\nexit status 2"],
  ])("of %s is an error record of its own, at the time of the record before", (_language, trace) => {
    for (const before of [`${timestamp} INFO ready`, `{"time":"${timestamp}","msg":"ready"}`]) {
      expect(read(lines(before, trace, "starting"))).toMatchObject([
        { level: "info", message: "ready" },
        { level: "error", message: trace, timestamp },
        { level: "info", message: "starting" },
      ]);
    }
  });

  test("of Node is its own record after a logged error too, and names its type", () => {
    expect(read(lines(`${timestamp} ERROR failed`, NODE))).toMatchObject([
      { message: "failed" },
      { message: NODE, attributes: { "exception.type": "TypeError", "exception.message": "no shelf" } },
    ]);
  });

  test("is no part of the one before it", () => {
    const trace = "Error: no shelf\n    at f (/app/a.js:3:1)";
    expect(read(lines(trace, trace))).toMatchObject([{ message: trace }, { message: trace }]);
  });
});

describe("PostgreSQL", () => {
  test.each([
    ["%m [%p] ", "2024-03-15 10:30:45.123 UTC [71] ", { timestamp, attributes: { "process.pid": 71 } }],
    [
      "%m [%p] %q%u@%d ",
      "2024-03-15 11:30:45.123 CET [71] ann@books ",
      { timestamp, attributes: { "user.name": "ann", "db.namespace": "books" } },
    ],
    [
      "%t [%p]: [%l-1] user=%u,db=%d,app=%a ",
      "2024-03-15 13:30:45 +03 [71]: [4-1] user=ann,db=books,app=psql ",
      { timestamp: second, attributes: { "user.name": "ann", "log.prefix": expect.stringContaining("app=psql") } },
    ],
    ["%t:%r:%u@%d:[%p]:", "2024-03-15 10:30:45 UTC:10.0.0.1(5):ann@books:[71]:", { timestamp: second }],
    ["%t-%c-", "2024-03-15 10:30:45 UTC-65f42355.47-", { timestamp: second }],
    ["< %m >", "< 2024-03-15 06:30:45.123 EDT >", { timestamp }],
    ["[%p] %n ", "[71] 1710498645.123 ", { timestamp }],
    ["%h %m ", "10.0.0.1 2024-03-15 10:30:45.123 GMT ", { timestamp }],
    ["", "", { timestamp: undefined }],
  ])("is read with the line prefix '%s'", (_setting, prefix, expected) => {
    const log = lines(
      `${prefix}ERROR:  no shelf`,
      `${prefix}STATEMENT:  select 1`,
      "\tfrom shelf",
      `${prefix}LOG:  Error ok`,
    );
    expect(read(log)).toMatchObject([
      { ...expected, level: "error", message: "no shelf\nSTATEMENT:  select 1\n\tfrom shelf" },
      { ...expected, level: "info", message: "Error ok" },
    ]);
  });

  test.each([
    ["FEHLER", "ANWEISUNG", "error"],
    ["ATTENTION", "INSTRUCTION ", "warn"],
    ["ВАЖНО", "ОПЕРАТОР", "fatal"],
    ["致命错误", "语句", "fatal"],
  ])("is read with the translated labels %s and %s", (label, detail, level) => {
    const log = lines(...[label, detail].map((each) => `2024-03-15 10:30:45 UTC [1] ${each}:  m`));
    expect(read(log)).toMatchObject([{ timestamp: second, level, message: `m\n${detail}:  m` }]);
  });

  test("keeps the detail of another process apart", () => {
    const log = lines("2024-03-15 10:30:45 UTC [1] ERROR:  m", "2024-03-15 10:30:45 UTC [2] DETAIL:  d");
    expect(read(log).map(({ message }) => message)).toEqual(["m", "DETAIL:  d"]);
  });

  test("is not found in the lines of a program that quotes it", () => {
    const line = `${timestamp} WARN retrying after ERROR:  no shelf`;
    expect(read(lines(line, line))[0]).toMatchObject({ level: "warn", message: "retrying after ERROR:  no shelf" });
  });

  test("is read as csvlog, with line breaks in its cells", () => {
    const row = (level, message) =>
      `2024-03-15 11:30:45.123 CET,"ann","books",71,"[local]",65f42355.47,1,"SELECT",,3/7,0,${level},42P01,"${message}",,,,,,"select\n\n1",15,,"api"`;
    expect(read(lines(row("ERROR", 'no ""shelf""'), row("DEBUG2", "m")))).toMatchObject([
      { timestamp, level: "error", message: 'no "shelf"', attributes: { user_name: "ann", query: "select\n\n1" } },
      { timestamp, level: "debug", message: "m" },
    ]);
  });

  test("is read as jsonlog", () => {
    expect(read('{"timestamp":"2024-03-15 11:30:45.123 CET","error_severity":"PANIC","message":"m"}')).toMatchObject([
      { timestamp, level: "fatal", message: "m" },
    ]);
  });
});

test.each([
  ["MySQL 8", `${timestamp} 7 [Warning] [MY-010001] [Repl] m`, { timestamp, level: "warn", component: "Repl" }],
  ["MariaDB", "2024-03-15 10:30:45 7 [Note] m", { timestamp: second, level: "info" }],
  ["MySQL 5.5", "240315 10:30:45 [ERROR] m", { timestamp: second, level: "error" }],
  [
    "MySQL's slow queries",
    `# Time: ${timestamp}\n# User@Host: ann[ann] @ h []\n# Query_time: 1.5  Rows_sent: 2\nselect\n1;`,
    { timestamp, message: "select\n1;", attributes: { query_time: 1.5, rows_sent: 2 } },
  ],
  ["Redis", "7:S 15 Mar 2024 10:30:45.123 # m", { timestamp, level: "warn", attributes: { role: "S" } }],
  ["Redis's handler of signals", "7:signal-handler (1710498645) m", { timestamp: second }],
  [
    "Sidekiq",
    `${timestamp} pid=7 tid=x1 class=Shelve jid=a1 WARN: m`,
    { timestamp, level: "warn", component: "Shelve" },
  ],
  ["Redis 2", "[7] 15 Mar 10:30:45.123 . m", { timestamp: yearless, level: "debug" }],
  [
    "MongoDB 4.2",
    "2024-03-15T11:30:45.123+0100 E  STORAGE  [conn1] m",
    { timestamp, level: "error", component: "STORAGE" },
  ],
  [
    "klog",
    'F0315 10:30:45.123000       7 a.go:9] "m" shelf=7',
    { timestamp: yearless, level: "fatal", attributes: { shelf: 7 } },
  ],
  ["glog with a year", "W20240315 10:30:45.123000 7 a.cc:9] m", { timestamp, level: "warn" }],
  [
    "logcat",
    "03-15 10:30:45.123     7     8 V Shelf   : m",
    { timestamp: yearless, level: "trace", component: "Shelf" },
  ],
  ["Chromium", "[7:8:0315/103045.123:WARNING:a.cc(9)] m", { timestamp: yearless, level: "warn" }],
  [
    "Ruby's Logger",
    "F, [2024-03-15T10:30:45.123000 #7] FATAL -- books: m",
    { timestamp, level: "fatal", component: "books" },
  ],
  [
    "Spring Boot 2",
    "2024-03-15 10:30:45.123  INFO 7 --- [           main] c.e.Shelf      : m",
    { timestamp, component: "c.e.Shelf", attributes: { "thread.name": "main", "process.pid": 7 } },
  ],
  [
    "Spring Boot 3",
    `${timestamp} ERROR 7 --- [books] [exec-1] [${" ".repeat(49)}] c.e.Shelf      : m`,
    { timestamp, level: "error", service: "books", component: "c.e.Shelf", attributes: { "thread.name": "exec-1" } },
  ],
  [
    "java.util.logging",
    "Mar 15, 2024 10:30:45 AM a.Shelf add\nSEVERE: m",
    { timestamp: second, level: "error", component: "a.Shelf" },
  ],
  [".NET", "fail: Books.Shelf[3]\n      m", { level: "error", component: "Books.Shelf" }],
  ["Laravel", "[2024-03-15 10:30:45] production.CRITICAL: m", { timestamp: second, level: "fatal" }],
  ["Ruby's Logger with a nested name", "W, [2024-03-15T10:30:45.123000 #7]  WARN -- A::B: m", { component: "A::B" }],
  ["logrus on a terminal", `FATA[${timestamp}] m`, { timestamp, level: "fatal" }],
  ["Celery", "[2024-03-15 10:30:45,123: WARNING/MainProcess] m", { timestamp, level: "warn" }],
  ["Grafana", `logger=shelf t=${timestamp} level=eror msg=m`, { timestamp, level: "error", component: "shelf" }],
])("reads %s", (_format, text, expected) => {
  expect(read(text)).toMatchObject([{ message: "m", ...expected }]);
});

test("gives the lines of a Rails request its time, and the level of its status", () => {
  const log = lines(
    '[r1] Started GET "/a" for ::1 at 2024-03-15 11:30:45 +0100',
    "[r1] Processing by ShelvesController#show as HTML",
    "[r1] Completed 500 Internal Server Error in 4ms",
  );
  expect(read(log)).toMatchObject(
    ["info", "info", "error"].map((level, index) => ({ timestamp: second, level, message: log.split("\n")[index] })),
  );
});

test("keeps the further lines of a Rails error with it", () => {
  const error = lines(
    "[r1] ",
    "[r1] NoMethodError (no shelf):",
    "[r1] app/models/shelf.rb:3:in `add'",
    "app/a.rb:7:in `show'",
  );
  expect(read(`F, [2024-03-15T10:30:45.123000 #7] FATAL -- : ${error}`)).toMatchObject([
    { level: "fatal", message: error },
  ]);
});

describe.each([
  [
    "nginx behind a proxy",
    '10.0.0.1, 10.0.0.2 - - [15/Mar/2024:10:30:45 +0000] "GET /a HTTP/1.1" STATUS 9 "-" "c" 0.1',
  ],
  ["a layout of one's own", '10.0.0.1 to h1 [15/Mar/2024:10:30:45 +0000] took=1 "GET /a HTTP/2.0" STATUS'],
  [
    "HAProxy",
    '10.0.0.1:5 [15/Mar/2024:10:30:45.000] fe~ be/s 0/0/1/9/10 STATUS 9 - - ---- 1/1/0/0/0 0/0 {h} "GET /a HTTP/1.1"',
  ],
  [
    "HAProxy, cut short",
    '10.0.0.1:5 [15/Mar/2024:10:30:45.000] fe be/s 0/0/1/9/10 STATUS 9 - - ---- 1/1/0/0/0 0/0 "GET /a',
  ],
  ["AWS's ALB", `h2 ${second} app/b/1 10.0.0.1:5 - -1 -1 -1 STATUS - 90 9 "GET https://b:443/a HTTP/2.0" "c" - -`],
  [
    "AWS's classic ELB",
    `${second} b 10.0.0.1:5 10.0.0.2:6 0.1 0.1 0.1 STATUS 200 0 9 "GET http://b:80/a HTTP/1.1" "c" - -`,
  ],
  [
    "S3",
    `${"a".repeat(64)} b [15/Mar/2024:10:30:45 +0000] 10.0.0.1 - R1 REST.GET.OBJECT a "GET /a HTTP/1.1" STATUS - 9`,
  ],
  ["CloudFront", "2024-03-15\t10:30:45\tFRA2-C1\t9\t10.0.0.1\tGET\tb.example\t/a\tSTATUS\t-\tc\t-"],
  ["Envoy", `[${second}] "GET /a HTTP/1.1" STATUS UF 0 9 2 - "-" "c"`],
  ["Squid", "1710498645.000     12 10.0.0.1 TCP_MISS/STATUS 9 GET http://b/a - HIER_DIRECT/10.0.0.2 text/html"],
  ["Gin", '[GIN] 2024/03/15 - 10:30:45 | STATUS |     1.2ms |       ::1 | GET      "/a"'],
  ["Heroku's router", `${second} heroku[router]: at=info method=GET path="/a" dyno=web.1 service=9ms status=STATUS`],
  [
    "Traefik",
    `{"DownstreamStatus":STATUS,"RequestMethod":"GET","RequestPath":"/a","level":"info","msg":"","time":"${second}"}`,
  ],
  [
    "Caddy",
    '{"level":"info","ts":1710498645,"msg":"handled","request":{"method":"GET","uri":"/a"},"status":STATUS,"resp_headers":{}}',
  ],
  ["nginx as JSON", '{"time_local":"15/Mar/2024:10:30:45 +0000","request":"GET /a HTTP/1.1","status":"STATUS"}'],
  ["Envoy as JSON", `{"start_time":"${second}","method":"GET","path":"/a","response_code":STATUS}`],
  ["morgan in a format of one's own", `${second}: GET /a STATUS - 9 ms`],
  ["ECS", `{"@timestamp":"${second}","http":{"response":{"status_code":STATUS}},"url":{"path":"/a"}}`],
  ["an ALB, as Athena lists it", `time,elb_status_code,request_verb,request_url\n${second},STATUS,GET,http://b/a`],
  ["Cloudflare", '{"EdgeStartTimestamp":1710498645000000000,"ClientRequestURI":"/a","EdgeResponseStatus":STATUS}'],
])("a request to %s", (_server, line) => {
  test("has the level of its status", () => {
    const records = ["200", "404", "502"].flatMap((status) => read(line.replace("STATUS", status)));
    const message = expect.stringContaining("/a");
    expect(records).toMatchObject(["info", "warn", "error"].map((level) => ({ timestamp: second, level, message })));
  });
});
