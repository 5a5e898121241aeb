// Records that vary as a production system's do. Each is a function of its number, so any of them can be generated directly.
//
// Of every five, three are the start, the query and the end of a request to a Node service: fixed messages, with ids
// and numbers in their attributes. Two are lines of plain text from another program, whose long numbers are all new.

const SERVICES = ["storefront", "orders", "payments", "catalog", "notify", "accounts"];
const ROUTES = [
  "/products/:id",
  "/products",
  "/basket/:id",
  "/customers/:id",
  "/find",
  "/sign-in",
  "/receipts/:id",
  "/ping",
];
const CLIENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/141.0",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 14_6) Safari/605.1",
  "curl/8.5.0",
];
const CUSTOMERS = 200_000;
const PROGRAMS = 5;

/** Used when no log files are given. */
const SAMPLE_LINES = [
  "Task attempt_1700000000001_0042_m_100001 finished, and its output of 1048576 bytes is in /data/shuffle/100001",
  "Accepted a connection from /10.0.4.17:50123 for the session 0x14ed93111f20057, with a timeout of 10000",
  "Block rdd_12_3 is stored as values in memory (estimated size 183456 B, free 41234567 B)",
  "Compaction of segment 00000000000012345678.log took 0.2477829 s and removed 12345 tombstones",
  "worker 31234 has exited with status 0",
  "Lease of instance 78dc1847-8848-49cc-933e-9239b12c9dcf was renewed until 1700012345",
].map((message, index) => ({ level: index === 4 ? "warn" : "info", channel: "main", message }));

/** 32 random bits that depend only on a number and on what they are for. */
function bits(n, purpose) {
  let value = Math.imul(n ^ (n >>> 15), 0x2c1b3c6d) + Math.imul(purpose + 1, 0x9e3779b9);
  value = Math.imul(value ^ (value >>> 12), 0x297a2d39);
  value = Math.imul(value ^ (value >>> 15), 0x85ebca6b);
  return (value ^ (value >>> 16)) >>> 0;
}

const share = (n, purpose) => bits(n, purpose) / 2 ** 32;
const oneOf = (list, n, purpose) => list[bits(n, purpose) % list.length];
const BYTE_HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

function hex(n, purpose, words) {
  let text = "";
  for (let word = 0; word < words; word++) {
    const value = bits(n, purpose + word);
    text +=
      BYTE_HEX[value >>> 24] + BYTE_HEX[(value >>> 16) & 255] + BYTE_HEX[(value >>> 8) & 255] + BYTE_HEX[value & 255];
  }
  return text;
}

/** What `recordAt` needs: the lines of each program, from lists of messages or else made up, cut at their long numbers. */
export function makeCorpus(messageLists) {
  const lists = messageLists.length > 0 ? messageLists : Array.from({ length: PROGRAMS }, () => SAMPLE_LINES);
  return lists.map((lines, index) => ({
    service: `program-${index + 1}`,
    lines: lines.map(({ level, channel, message }) => ({
      severity: level.toUpperCase(),
      logger: channel,
      // What lies between the last four digits of each number of five or more.
      pieces: message.split(/(?<=\d)\d{4}(?!\d)/),
    })),
  }));
}

/** The nth of an endless series of records. */
export function recordAt(corpus, n, timeMs) {
  const timestamp = new Date(timeMs).toISOString();
  return n % 5 < 3 ? requestRecord(timestamp, Math.floor(n / 5), n % 5) : textRecord(timestamp, corpus, n);
}

function textRecord(timestamp, corpus, n) {
  const { service, lines } = oneOf(corpus, Math.floor(n / 5), 20);
  const { severity, logger, pieces } = lines[(bits(Math.floor(n / 5), 21) + (n % 5)) % lines.length];
  const body = pieces.reduce(
    (text, piece, index) => text + String(bits(n, 30 + index) % 10_000).padStart(4, "0") + piece,
  );
  return { timestamp, severity, body, logger, service };
}

function requestRecord(timestamp, request, step) {
  const { severity = "INFO", body, logger, fields } = STEPS[step](request, share(request, 0) < 0.01);
  // A few customers make most of the requests.
  const user = { id: Math.floor(CUSTOMERS * share(request, 1) ** 3) };
  return {
    timestamp,
    severity,
    body,
    logger,
    trace_id: hex(request, 2, 4),
    span_id: hex(request, 6, 2),
    service: oneOf(SERVICES, request, 8),
    attributes: { request_id: `req-${hex(request, 9, 2)}`, user, ...fields },
  };
}

function received(request) {
  const route = oneOf(ROUTES, request, 11);
  const url = route.replace(":id", 1_000_000 + (bits(request, 12) % 9_000_000));
  const fields = { method: route === "/sign-in" ? "POST" : "GET", url, client: oneOf(CLIENTS, request, 13) };
  return { body: "request received", logger: "http", fields };
}

function queried(request, hasFailed) {
  if (!hasFailed) {
    const fields = { rows: bits(request, 14) % 60, duration_ms: (bits(request, 15) % 5000) / 100 };
    return { body: "statement ran", logger: "sql", fields };
  }
  const stack = `Error: the pool is exhausted\n    at Pool.connect (/app/pool.js:${70 + (bits(request, 14) % 4)}:9)\n    at async serve (/app/server.js:31:7)`;
  const fields = { "exception.type": "Error", "exception.stacktrace": stack };
  return {
    severity: "ERROR",
    body: `statement timed out after ${5000 + (bits(request, 15) % 250)} ms`,
    logger: "sql",
    fields,
  };
}

function responded(request, hasFailed) {
  let status = share(request, 16) < 0.04 ? 404 : 200;
  if (hasFailed) status = 503;
  const duration_ms = Math.round(80 * 50 ** (share(request, 17) ** 2)) / 10;
  const fields = { route: oneOf(ROUTES, request, 11), status, duration_ms };
  return { severity: status === 404 ? "WARN" : "INFO", body: "request answered", logger: "http", fields };
}

const STEPS = [received, queried, responded];
