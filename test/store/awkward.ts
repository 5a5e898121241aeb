// Random records and queries, built from edge cases on which a Bloom filter or a packed block could disagree with SQL
// on a row.
import fc from "fast-check";
import { DAY, HOUR, toIso } from "../../collector/dist/time/micros.js";
import { range } from "../support/files.js";
import { producer, TODAY, uuid } from "./rows.js";

const WORDS = [
  ...["", "a", "zq", "Zq", "100%", "a_b", "x'y", 'q"', "\\", "a.b*c", "[x]", "line\nbreak", "tab\there"],
  ...["Timed out", "TIMED OUT after 3107 ms", "attempt_1445_0020", "Connection refused", "x".repeat(250)],
  ...["İstanbul", "istanbul", "ISTANBUL", "ıstanbul", "i\u0307stanbul", "\u212aelvin", "kelvin", "Straße", "STRAẞE"],
  ...["Été à Paris", "éTÉ À paris", "ΟΔΟΣ ΑΘΗΝΑΣ", "οδοσ αθηνασ", "οδος αθηνας", "Ошибка сети", "ОШИБКА СЕТИ"],
  ...["数据库连接失败", "😀😀😀 smile", "𐐀𐐁𐐂", "𐐨𐐩𐐪"],
];
const NUMBERS = [
  "0",
  "-0",
  "0.0",
  "-0.00",
  "5",
  "5.0",
  "1.5",
  "1.50",
  "-1.5",
  "10",
  "100",
  "9007199254740993",
  "9007199254740992",
];
const SCALAR_TEXTS = [...WORDS, ...NUMBERS, "true", "false", "null", "1e2"];
const JSON_VALUES = [
  ...SCALAR_TEXTS.map((text) => JSON.stringify(text)),
  ...NUMBERS,
  ...["1e2", "1e21", "true", "false", "null", "[5]", '[{"a":"]"},["}"]]', "{}"],
  ...['["Timed out",1.50,null]', '[{"b":[10,"kelvin"]},{"b":{"a":9007199254740993}}]', "[]"],
];
const KEYS = ["a", "b", "a.b", "b.a", "", 'k"\\', "level", "__proto__", "a.b.a.b.a"];
const PATHS = [
  "a",
  "b",
  "a.b",
  "b.a",
  "a.b.a",
  "a.b.a.b.a",
  "a.b.a.b.a.b",
  "a.",
  "attributes.level",
  "__proto__",
  "n",
  "resource.a",
  "resource.a.b",
];
const SERVICES = ["api", "api", "api", "API", "db", "quiet 'one'"];
const TRACES = range(12).map((n) => n.toString(16).repeat(31).concat("f"));

/** The first moment of the three days over which the records lie. */
export const START = TODAY - 6 * DAY;

const object = fc.letrec((tie) => ({
  object: fc
    .array(
      fc.tuple(fc.constantFrom(...KEYS), fc.oneof({ maxDepth: 2 }, fc.constantFrom(...JSON_VALUES), tie("object"))),
      { maxLength: 3 },
    )
    .map((members) => `{${members.map(([key, value]) => `${JSON.stringify(key)}:${value}`)}}`),
})).object;

/** Many share a millisecond or a microsecond, and some lie on either side of midnight. */
export const time = fc
  .tuple(
    fc.nat(2),
    fc.oneof(fc.nat(DAY - 2000), fc.constantFrom(0, 5 * HOUR, DAY - 1001)),
    fc.constantFrom(0, 0, 1, 999, 1000),
  )
  .map(([day, within, more]) => START + day * DAY + within + more);

/** Some rows of several tenants, senders and services. A third are of one service that repeats a few messages. */
export function awkwardRows(count) {
  const producers = fc.sample(object, 6).map((json, n) =>
    producer({
      tenant: n === 5 ? "other" : "default",
      source: n === 4 ? "server" : "client",
      sessionId: n > 0 ? uuid(n) : null,
      accountId: n > 2 ? uuid(n % 2) : null,
      resource: n > 0 ? { id: uuid(n), json } : null,
    }),
  );
  const fields = fc.record({
    make: fc.constantFrom(...producers),
    timestamp: time,
    message: fc.array(fc.constantFrom(...WORDS), { maxLength: 2 }).map((words) => words.join(" ")),
    sourceName: fc.constantFrom(...SERVICES),
    component: fc.constantFrom("", "db", "db.pool", "É"),
    tag: fc.constantFrom(null, null, "", "audit", "1.50", "1.5"),
    traceId: fc.constantFrom(null, null, "0".repeat(32), "NOT HEX", ...TRACES),
    spanId: fc.constantFrom(null, "b".repeat(16), "B".repeat(16)),
    level: fc.constantFrom("debug", "info", "info", "warn", "error"),
    attributes: object,
  });
  return fc.sample(fc.noBias(fields), count).map(({ make, ...row }, n) => {
    // No two have equal attributes, since TimescaleDB's compression takes 5 and 5.0 in those for one and the same.
    if (n % 3 > 0)
      return make({
        ...row,
        attributes: row.attributes.replace(/^\{\}?/, (start) => `{"row":${n}${start === "{" ? "," : "}"}`),
      });
    const message = n % 30 === 0 ? "Timed out" : "İstanbul";
    return make({
      ...row,
      sourceName: "steady",
      message,
      attributes: `{"row":${n},"n":${n % 200},"a":${NUMBERS[n % 7]}}`,
    });
  });
}

const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;
const joined = (...parts) => fc.tuple(...parts).map((chosen) => chosen.join(""));
const piece = fc
  .tuple(fc.constantFrom(...WORDS), fc.nat(2), fc.nat(2), fc.constantFrom("toString", "toLowerCase", "toUpperCase"))
  .map(([word, start, end, change]) =>
    [...word]
      .slice(start, -end || undefined)
      .join("")
      [change](),
  )
  .map(quoted);
const value = fc.constantFrom(...SCALAR_TEXTS, ...NUMBERS, ...NUMBERS, "27").map(quoted);
const star = fc.constantFrom("", "", "", "*");
const equality = fc.constantFrom(":", ":", "=", "!=");

const term = fc.oneof(
  piece,
  piece,
  joined(fc.constantFrom(...PATHS), equality, value, star),
  joined(fc.constantFrom("a", "b", "n", "a.b", "*"), equality, value),
  joined(fc.constantFrom("", "a", "a.b", "tag"), fc.constantFrom('~"^\\d+$"', '~"(?i)TIMED|in$"')),
  joined(fc.constantFrom(...PATHS), fc.constantFrom("<", ">="), value),
  joined(fc.constantFrom(...PATHS, "tag", "trace_id", "session_id"), fc.constant(":*")),
  joined(fc.constant("message"), equality, fc.constantFrom(...WORDS).map(quoted), star),
  joined(fc.constant("service"), equality, fc.constantFrom(...SERVICES, "steady").map(quoted), star),
  joined(fc.constant("trace_id"), equality, fc.constantFrom(...TRACES, "0".repeat(32))),
  joined(fc.constant("timestamp"), fc.constantFrom("<", ">=", "="), time.map(toIso)),
  fc.constantFrom(
    "level:error",
    "level>=warn",
    "tag:1.5",
    "tag:audit",
    'tag:""',
    "component:db*",
    'component:""',
    "source:server",
  ),
  fc.constantFrom(`session_id:${uuid(1)}`, `account_id!=${uuid(1)}`, `span_id:${"b".repeat(16)}`),
);

/** A query, which may be blank. */
export const query = fc.oneof(
  { arbitrary: fc.constantFrom("", "service:steady", "-service:api"), weight: 1 },
  {
    weight: 5,
    arbitrary: fc.letrec((tie) => ({
      any: fc.oneof(
        { maxDepth: 2 },
        { arbitrary: term, weight: 4 },
        joined(fc.constant("NOT "), tie("any")),
        joined(fc.constant("("), tie("any"), fc.constantFrom(" ", " OR "), tie("any"), fc.constant(")")),
      ),
    })).any,
  },
);

/** The name of a field whose values can be counted. */
export const fieldName = fc.constantFrom(
  ...PATHS,
  "a",
  "n",
  "tag",
  "level",
  "service",
  "message",
  "trace_id",
  "session_id",
);
