import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { chunksOfStream } from "../../collector/dist/ship/stream.js";
import { timeFormatType } from "../../collector/dist/time/time-format.js";
import { TimeReader } from "../../collector/dist/time/time-reader.js";
import { Zone } from "../../collector/dist/time/zone.js";

const CALLS = 10_000;
const ROUTES = ["/cart", "/checkout", "/orders/:id", "/search", "/session"];
const TEMPLATES = [
  ["info", "http.server", (n) => `GET /orders/${n} completed with status 200 in ${n % 300} ms`],
  ["info", "http.server", (n) => `POST /checkout accepted for cart ${hex(n, 12)} with ${n % 9} items`],
  ["info", "db.pool", (n) => `Query on orders_by_customer returned ${n % 500} rows from replica-${n % 3}`],
  ["info", "billing.invoice", (n) => `Invoice INV-${n} was sent to customer-${n % 4099}@example.com`],
  ["debug", "cache", (n) => `Cache miss for the key "catalog:v2:${hex(n, 16)}", loading it from the origin`],
  [
    "warn",
    "queue.worker",
    (n) => `Job ${hex(n, 8)} is retried, attempt ${n % 5}: the upstream at 10.0.${n % 250}.7 is slow`,
  ],
];
const FAILURE = ["error", "billing.gateway", (n) => `Payment ${hex(n, 20)} failed: the card network timed out`];

/** Hex digits that look random, and are the same for the same seed. */
function hex(seed, digits) {
  return createHash("md5").update(String(seed)).digest("hex").slice(0, digits);
}

/** Log calls with typical fields. Their messages are some real ones, shuffled, or else come from templates. */
export function makeCalls(real) {
  return Array.from({ length: CALLS }, (_, n) => {
    const random = Number.parseInt(hex(n, 7), 16);
    const [level, channel, text] = random % 50 === 0 ? FAILURE : TEMPLATES[random % TEMPLATES.length];
    const fields = {
      request_id: hex(-n, 16),
      user_id: random % 10_007,
      route: ROUTES[n % 5],
      duration_ms: (random % 9973) / 10,
    };
    return { ...(real[random % real.length] ?? { level, channel, message: text(random) }), fields };
  });
}

/** The level, channel and message of each record in a log file. */
export async function messagesOf(file) {
  // The times are not used, so any reading of an ambiguous date will do.
  const times = new TimeReader(Zone.utc, timeFormatType.parse("%y/%m/%d %H:%M:%S"));
  const messages = [];
  for await (const { records } of chunksOfStream(createReadStream(file), { times, anyLevel: true })) {
    for (const { record } of records) {
      // `fatal` flushes, which makes it another call than the one that is measured.
      const level = record.level === "fatal" ? "error" : record.level;
      messages.push({ level, channel: record.component ?? "app", message: record.message });
    }
  }
  return messages;
}
