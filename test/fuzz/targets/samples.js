/** A line of each common format that the collector and `ship` read. */
export const LINES = [
  '{"timestamp":"2026-01-15T10:30:45.123Z","severity":"INFO","body":"sent","logger":"a.b","attributes":{"n":[1,{"x":"y"}]}}',
  '{"level":30,"time":1768473045123,"pid":7,"name":"app","msg":"hi","err":{"name":"E","stack":"E: x","code":1},"level":5}',
  `{"@timestamp":"2026-01-15T10:30:45Z","log":{"level":"warn","logger":"l"},"service":{"name":"s"},"trace":{"id":"${"ab".repeat(16)}"},"message":"m"}`,
  '{"asctime":"2026-01-15 10:30:45,123","levelname":"ERROR","message":"m","big":12345678901234567890,"ratio":NaN,"list":[1,],}',
  'level=info msg=matrix a=1 a=2 b="q \\"x\\"" c= flag ts=2026-01-15T10:30:45Z',
  '<165>1 2026-01-15T10:30:45.003Z host app 12 ID47 [origin@1 ip="10.0.0.1" ip="x\\]"][meta n="1"] message',
  "<34>Jan  5 10:30:45 host su[12]: failed for root",
  "2026-01-15T10:30:45.123+01:00 host cron: job done",
  'site:80 10.0.0.1 - ann [15/Jan/2026:10:30:45 +0100] "GET /a?b=1 HTTP/1.1" 404 12 "-" "curl/8" rest',
  "2026-01-15 10:30:45,123  WARN 12 --- [main] com.acme.App : started in 3s",
  "2026-01-15 10:30:45 - INFO  [Peer[id=1]/0:Election@774] - timed out",
  "[Thu Jan 15 10:30:45.123 2026] [core:error] [pid 12] file does not exist",
  "\x1b[32mINFO\x1b[0m 1768473045.5 | worker | done",
  "WARNING:root:careful",
  '{"log":"level=warn msg=inner\\n","stream":"stderr","time":"2026-01-15T10:30:45.1Z","attrs":{"a":"b"}}',
  "2026-01-15T10:30:45.1Z stdout P a part",
  '{"logferry.rejected":"why","resourceSpans":[]}',
];

const ISO = "2026-01-15T10:30:45.123Z";
const REQUEST_ID = "5d1c7a90-2b3e-4c4f-8a51-6e7f80912a3b";

/** The lines of particular programs, each with any that continue it. */
export const PROGRAM_LINES = [
  "2026-01-15 10:30:45.123 CET [71] ann@books ERROR:  no such shelf\n2026-01-15 10:30:45.123 CET [71] ann@books STATEMENT:  select\n\t1",
  '2026-01-15 10:30:45.123 UTC,"ann","books",71,"[local]",6968c255.47,1,"SELECT",,3/7,0,ERROR,42P01,"no ""such""\nshelf",,,,,,"select 1",15,,"api"',
  "[Nest] 7  - 01/15/2026, 10:30:45 AM   ERROR [Shelf] full +2ms\nError: full\n    at f (a.js:1:1)",
  "/app/a.js:3\nthrow e\n^\n\nTypeError [X]: no\n    at f (a.js:1:1) {\n  code: 1\n}\n\nNode.js v20.1.0",
  "panic: no\n\ngoroutine 1 [running]:\nmain.main()\n\t/a.go:1 +0x1d",
  '[10:30:45.123] WARN (api/7 on h) <a.js:1>: late {"n":1}\n    shelf: 7',
  'info: ready {"port":1,"timestamp":"2026-01-15T10:30:45Z"}\nerror: full',
  '10:30:45.123 INFO  books.db ready a=1 b="x y" c={"d":"e f"}\n    more',
  `${ISO} books:db ready\n  books:db ready +2ms`,
  "::1 - GET /a HTTP/1.1 500 12 - 1.2 ms\nGET /a 304 1.2 ms - -\n GET /a 200 in 5ms",
  '10.0.0.1:5 [15/Jan/2026:10:30:45.123] fe be/s 0/0/1/9/10 503 5 - - ---- 1/1/0/0/0 0/0 {h} "GET /a HTTP/1.1"',
  `h2 ${ISO} app/b/1 10.0.0.1:5 10.0.0.2:6 0.001 0.004 0.000 502 - 90 5 "GET https://b:443/a HTTP/2.0" "c" - -`,
  `[${ISO}] "GET /a HTTP/1.1" 503 UF 0 91 2 - "-"\n1768473045.123 12 10.0.0.1 TCP_MISS/503 400 GET http://a/b - H/1 text/html`,
  `${ISO}  WARN 7 --- [books] [   main] c.e.Shelf     : late\n${ISO} 7 [Note] [MY-010001] [Server] ready`,
  `# Time: ${ISO}\n# User@Host: ann[ann] @ h []\n# Query_time: 1.5  Rows_sent: 1\nSET timestamp=1768473045;\nselect 1;`,
  `7:M 15 Jan 2026 10:30:45.123 # late\n${ISO} W  NETWORK  [conn1] late`,
  'E0115 10:30:45.123456       7 a.go:1] "full" n=1 s="x"\n01-15 10:30:45.123   7   8 W Shelf  : late',
  'I, [2026-01-15T10:30:45.123456 #7]  INFO -- : [r] Completed 500 Oops in 4ms\nStarted GET "/a" for ::1 at 2026-01-15 10:30:45 +0000',
  "Jan 15, 2026 10:30:45 AM a.Shelf add\nSEVERE: full\nfail: A.Shelf[1]\n      full",
  "n1 1768473045 RAS KERNEL x y z FATAL full\nn2 1768473046 RAS KERNEL x y z INFO ready",
];

/** Lines within each wrapper. */
export const WRAPPED_LINES = [
  `api-1  | ${LINES[1]}\ndb     | ${LINES[9]}`,
  `0|api  | 2026-01-15T10:30:45: ${LINES[4]}`,
  `[pod/api-7d9c5b6f4-x2k9p/api] 2026-01-15T10:30:45.123456789Z ${LINES[13]}`,
  `shop api-7d9c5b6f4-x2k9p api ${LINES[0]}`,
  `${ISO} heroku[router]: at=error code=H12 desc="late" method=GET path="/a" dyno=web.1 service=1ms status=503`,
  `${ISO}\t${REQUEST_ID}\tERROR\tfull\n[INFO]\t${ISO}\t${REQUEST_ID}\tready\nEND RequestId: ${REQUEST_ID}`,
  `2026-01-15T10:30:45.123000+00:00 ecs/api/1 ${LINES[4]}\n[api] ${LINES[1]}\nweb:dev: ready\n10:30:45 web.1  | ready`,
  `Jan 15 10:30:45 h api[7]: {\nJan 15 10:30:45 h api[7]:   "msg": "m"\nJan 15 10:30:45 h api[7]: }`,
];

/** Objects in dialects of JSON, and exports of many. */
export const DIALECT_LINES = [
  '{"__REALTIME_TIMESTAMP":"1768473045123000","PRIORITY":"3","_COMM":"api","MESSAGE":[87,65,82,78,32,109]}',
  `{"logName":"l","resource":{"labels":{"service_name":"s"}},"timestamp":{"seconds":1768473045,"nanos":5},"jsonPayload":{"message":"m","n":1},"httpRequest":{"requestUrl":"http://a/b?c","status":500},"trace":"t/${"ab".repeat(16)}"}`,
  `{"@t":"${ISO}","@mt":"Shelf {Id:x} {{is}} {@Full}","Id":5,"Full":{"a":1},"@l":"Verbose","@x":"E"}`,
  `{"t":{"$date":"${ISO}"},"s":"D2","c":"C","msg":"m","attr":{"a":1}}`,
  '{"logGroup":"g","logStream":"s","logEvents":[{"timestamp":1768473045123,"message":"level=warn msg=m\\n at f"}]}',
  `{"results":[[{"field":"@timestamp","value":"${ISO}"},{"field":"@message","value":"ERROR m"}]]}`,
  '{"resourceLogs":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"s"}}]},"scopeLogs":[{"scope":{"name":"l"},"logRecords":[{"timeUnixNano":"1768473045123000000","severityNumber":13,"body":{"kvlistValue":{"values":[{"key":"a","value":{"arrayValue":{"values":[{"intValue":"1"}]}}}]}}}]}]}]}',
  `{"id":"i","timestamp":"${ISO}","source_name":"s","session_id":null,"level":"warn","message":"","attributes":{"id":1},"resource":{"host.name":"h"}}`,
  '{"time_local":"15/Jan/2026:10:30:45 +0000","request":"GET /a HTTP/1.1","status":"502"}',
  "{\n  level: 'error',\n  message: 'it\\'s \"full\"\\n' +\n    'now',\n  [Symbol(level)]: undefined\n}",
];

/** Tables with their headers. */
export const TABLES = [
  `timestamp,level,service,message\n${ISO},warn,s,"a, ""b""\nc"\n${ISO},error,s,'=d\n`,
  "sep=;\nTitle;;\nDatum;Uhrzeit;Meldung\n15.01.2026;10:30:45;a\n;;\n",
  'Time (UTC)\tLevel\tText\tN\n46037,4380\tError\t"a" b\t1\n',
  "#Version: 1.0\n#Fields: date time cs-method cs-uri-stem sc-status\n2026-01-15 10:30:45 GET /a 500\n#Fields: date time x\n2026-01-15 10:30:45 -\n",
  `timestamp                 level  service  component  message\n${ISO}  warn   s                   m  a=1 b="c d"\n`,
];
