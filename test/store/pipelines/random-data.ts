// Entries and spans for random pipelines. Their fractions are quarters, so that a sum is the same in any order.
import fc from "fast-check";
import { DAY, HOUR } from "../../../collector/dist/time/micros.js";
import { range } from "../../support/files.js";
import { at, producer, uuid } from "../rows.js";

/** The entries lie within three days of this. On the second, Berlin's clocks go back, and Havana's do a week later. */
export const START = at("2025-10-25T00:00:00Z");
export const END = START + 3 * DAY;

const ROUTES = ['"/a"', '"/a"', '"/b"', '"/É"', '"/10"', "null"];
const STATUSES = ["200", "200", '"200"', "404", "500.0"];
const ODD_VALUES = [
  "1.50",
  '"1.50"',
  "1.5",
  "-0",
  "-2",
  '"007"',
  '"x"',
  '""',
  "true",
  "null",
  '["x",3]',
  '{"b":4}',
  "9007199254740993",
];
const MESSAGES = [
  "done",
  "done",
  "timed out after 30 ms",
  "Timed out after 7.5 ms on db",
  "after  ms",
  "É after x ms after 9 ms",
];

const sometimes = (value) => fc.option(value, { nil: undefined, freq: 3 });
const quarters = fc.nat(1600).map((count) => String(count / 4));
const objectOf = (members) =>
  fc.record(members).map((chosen) => {
    const present = Object.entries(chosen).filter(([, json]) => json !== undefined);
    return `{${present.map(([key, json]) => `"${key}":${json}`)}}`;
  });

// Each service gives its blocks another shape. `ms` is a measurement in the first, is shared by many entries in the
// second, and fits no cell in the third.
const ATTRIBUTES = {
  api: objectOf({ route: sometimes(fc.constantFrom(...ROUTES)), ms: sometimes(quarters) }),
  web: objectOf({
    status: fc.constantFrom(...STATUSES),
    ms: fc.constantFrom("5", '"7.25"'),
    a: sometimes(fc.constant('{"b":2}')),
  }),
  "odd 'one'": objectOf({
    route: sometimes(fc.constantFrom(...ROUTES, '["/a"]')),
    ms: sometimes(fc.oneof(quarters, fc.constantFrom('"slow"', "[300]"))),
    a: sometimes(fc.constantFrom(...ODD_VALUES)),
    "a.b": sometimes(fc.constant("1")),
  }),
};

/** Many share a moment, and some lie on either side of an hour's start. */
export const time = fc.oneof(
  fc.nat((END - START) / 1000 - 1).map((ms) => START + ms * 1000 + (ms % 3)),
  fc
    .tuple(fc.integer({ min: 20, max: 28 }), fc.constantFrom(-1, 0))
    .map(([hours, more]) => START + hours * HOUR + more),
);

const RESOURCES = [null, { id: uuid(1), json: '{"host":"h1","cores":4}' }, { id: uuid(2), json: '{"host":"h2"}' }];

/** Some rows of three services. One in twenty is another tenant's. */
export function randomRows(count) {
  return Object.entries(ATTRIBUTES).flatMap(([sourceName, attributes], service) => {
    const shared = { resource: RESOURCES[service], sessionId: service > 0 ? uuid(service) : null };
    const own = producer(shared);
    const other = producer({ ...shared, tenant: "other" });
    const fields = fc.record({
      timestamp: time,
      attributes,
      level: fc.constantFrom("info", "info", "error"),
      message: fc.constantFrom(...MESSAGES),
      tag: fc.constantFrom(...(service === 2 ? [null, "10", "9"] : [null])),
    });
    return fc
      .sample(fc.noBias(fields), count / 3)
      .map((row, n) => (n % 20 === 0 ? other : own)({ ...row, sourceName }));
  });
}

/** A span for each of some rows, with the row's message as its name. */
export function spansLike(rows) {
  return range(rows.length).map((n) => {
    const { origin, timestamp, sourceName, message, level, attributes } = rows[n];
    const columns = {
      trace_id: n.toString(16).padStart(32, "a"),
      span_id: "b".repeat(16),
      parent_span_id: n % 2 ? "c".repeat(16) : null,
      name: message,
      kind: "server",
      status: level === "error" ? "error" : "unset",
      duration_ms: (n % 97) / 4,
      attributes,
      detail: "{}",
    };
    return { table: "spans", origin, id: uuid(n), timestamp, sourceName, columns };
  });
}
