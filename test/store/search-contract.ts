import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { arrivalsOfRows } from "../../collector/dist/live/arrival.js";
import { matcherOf } from "../../collector/dist/live/matcher.js";
import { parseQuery } from "../../collector/dist/query/language/parse.js";
import { idOf } from "../../collector/dist/store/row.js";
import { MINUTE, toIso } from "../../collector/dist/time/micros.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { range } from "../support/files.js";
import { count, everything, find, messages, producer, TODAY, uuid } from "./rows.js";

const WORDS = [
  "a",
  "ab",
  "Ab",
  "b",
  "100%",
  "a_b",
  "x'y",
  'q"',
  "\\",
  "Été",
  "éTÉ",
  "ΟΔΟΣ",
  "οδοσ",
  "😀",
  "\uff5e",
  "5",
  "10",
  "-1.5",
  "true",
  "null",
  "",
];
const JSON_VALUES = [
  ...WORDS.map((word) => JSON.stringify(word)),
  "5",
  "10",
  "9",
  "-1.5",
  "9007199254740993",
  "9007199254740992",
  "true",
  "null",
  "[5]",
  "[]",
  '["ab",10,null,true,["b"]]',
  '[{"a":"Ab","b":[9,"Été"]},{"b":{"a":5}},{"b.a":"b"},[{"b":"a"}]]',
  "{}",
];
const word = fc.constantFrom(...WORDS);

const json = fc.letrec((tie) => ({
  object: fc
    .dictionary(
      fc.constantFrom("a", "b", "a.b", "0", "level"),
      fc.oneof({ maxDepth: 2 }, fc.constantFrom(...JSON_VALUES), tie("object")),
    )
    .map((members) => `{${Object.entries(members).map(([key, value]) => `"${key}":${value}`)}}`),
})).object;

const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;
const joined = (...parts) => fc.tuple(...parts).map((chosen) => chosen.join(""));
const anyOperator = fc.constantFrom(":", "=", "!=", "<", "<=", ">", ">=");
const value = fc.oneof(word, fc.constant("9007199254740993")).map(quoted);
const star = fc.constantFrom("", "", "*");

const pattern = fc
  .constantFrom(
    "^a",
    "b$",
    "(?i)^ÉT|ab",
    "\\d{2}",
    "^[^\\w]+$",
    "\\ba\\b",
    "a\\B",
    "^.$",
    "[%_'\\\\]",
    "^(a|b| )*$",
    "\\-1\\.5",
    "[^\\s\\S]",
  )
  .map((source) => `"${source}"`);

const query = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      value,
      joined(
        fc.constantFrom("a", "a", "b", "a.b", "a.b.a", "a.0", "attributes.level", "resource.a", "resource.a.b"),
        anyOperator,
        value,
        star,
      ),
      joined(fc.constantFrom("service", "component", "tag", "message"), fc.constantFrom(":", "=", "!="), value, star),
      joined(fc.constantFrom("*:", "*=", "*!="), value),
      joined(fc.constantFrom("", "a", "a.b", "tag!", "resource.a"), fc.constant("~"), pattern),
      joined(fc.constant("level"), anyOperator, fc.constantFrom("info", "WARN", "error")),
      joined(
        fc.constant("timestamp"),
        anyOperator,
        fc.nat(200).map((n) => toIso(TODAY + n)),
      ),
      fc.constantFrom(`session_id:${uuid(1)}`, `session_id!=${uuid(2)}`, "session_id:0*", "trace_id:*"),
    ),
    joined(fc.constantFrom("-", "NOT "), tie("any")),
    joined(fc.constant("("), tie("any"), fc.constantFrom(" ", " AND ", " OR "), tie("any"), fc.constant(")")),
  ),
})).any;

/** What every store must do with queries. */
export function searchContract(fresh) {
  const where = (text) => ({ conditions: parseQuery(text, Zone.utc) });

  describe("search", () => {
    test("finds and counts just what the tail's matcher does, on random queries", async () => {
      const { store } = await fresh();
      const producers = fc
        .sample(json, 6)
        .map((resource, n) =>
          producer({ sessionId: n ? uuid(n) : null, resource: n ? { id: uuid(n), json: resource } : null }),
        );
      const fields = fc.record({
        make: fc.constantFrom(...producers),
        message: fc.array(word, { maxLength: 3 }).map((words) => words.join(" ")),
        sourceName: word.filter(Boolean),
        component: word,
        tag: fc.option(word.filter(Boolean), { freq: 2 }),
        traceId: fc.constantFrom(null, "a".repeat(32)),
        level: fc.constantFrom("debug", "info", "warn", "error"),
        attributes: json,
      });
      const rows = fc
        .sample(fc.noBias(fields), 200)
        .map(({ make, ...rest }, n) => make({ ...rest, timestamp: TODAY + n }));
      await store.writer.append(rows);
      const { numRuns } = fc.readConfigureGlobal();
      let selective = 0;
      await fc.assert(
        fc.asyncProperty(query, async (text) => {
          const matches = matcherOf({ kind: "and", ...where(text) });
          const expected = rows.filter((row) => matches(arrivalsOfRows([row])[0])).map(idOf);
          expect((await find(store, where(text))).map(({ id }) => id)).toEqual(expected);
          expect((await count(store, where(text))).summary.log_count).toBe(expected.length);
          if (expected.length > 0 && expected.length < rows.length) selective++;
        }),
      );
      expect(selective).toBeGreaterThan(numRuns / 2);
    });

    test("gives queries the meaning that the manual gives them", async () => {
      const { store } = await fresh();
      const make = producer({ resource: { id: uuid(1), json: '{"host.name":"h1"}' } });
      await store.writer.append([
        make({ timestamp: TODAY, message: "Timed out", level: "warn", attributes: '{"user":{"id":42},"ms":9}' }),
        make({
          timestamp: TODAY,
          message: "out of time",
          level: "error",
          tag: "noise",
          attributes: '{"user.id":"42","ms":100}',
        }),
        make({ timestamp: TODAY, message: "fine", sourceName: "shop" }),
      ]);
      const cases = {
        'level>=warn service:billing "timed out" user.id=42 -tag:noise': "Timed out",
        "OUT time": "Timed out,out of time",
        "user.id:42": "Timed out,out of time",
        "ms>10": "out of time",
        "ms!=9": "out of time,fine",
        "-ms:*": "fine",
        "service:sh* OR tag:noise level:error": "out of time,fine",
        "NOT (fine OR timed) resource.host.name:h1": "out of time",
      };
      for (const [text, expected] of Object.entries(cases))
        expect([text, (await messages(store, where(text))).join()]).toEqual([text, expected]);

      const order = '{"tags":["red",7],"items":[{"sku":"s1","n":2},{"sku":"s2","of":[{"id":12345678901234567890}]}]}';
      await store.writer.append([make({ timestamp: TODAY, message: "order", attributes: order })]);
      const finding = [
        ...[
          "tags:red",
          "tags:7",
          "tags:re*",
          "tags>6",
          "items.sku:s2",
          "items.n<3",
          "items.sku:*",
          'items.sku~"^s\\d$"',
        ],
        ...["items.of.id:12345678901234567890", "*=12345678901234567890", "*=s1", "*:RED", "*:34567", '~"^o.*r$"'],
      ];
      const missing = ["tags:blue", "tags!=red order", "items:s1", "items.sku.x:*", "*:sku", "*=re", "*=RED", '~"^O"'];
      for (const text of [...finding, ...missing])
        expect([text, await messages(store, where(text))]).toEqual([text, finding.includes(text) ? ["order"] : []]);
      expect(await messages(store, where("*=h1 *=shop"))).toEqual(["fine"]);

      const greek = ["Η ΟΔΟΣ ΜΑΣ", "η οδος μας", "η οδοσ μασ"];
      await store.writer.append(greek.map((message) => make({ timestamp: TODAY, message })));
      for (const text of ["οδος", "ΟΔΟΣ", '"οδοσ μας"']) expect(await messages(store, where(text))).toEqual(greek);
    });

    test("counts a field's values, and entries in slots of time", async () => {
      const { store } = await fresh();
      const make = producer();
      const values = ['"x"', '"x"', "7", '"7"', '"long text"', "7", "{}", "null"];
      await store.writer.append(
        range(8).map((n) =>
          make({ timestamp: TODAY + n * MINUTE, level: n ? "info" : "warn", attributes: `{"a":{"b":${values[n]}}}` }),
        ),
      );
      const request = { ...everything(), field: { of: "attributes", path: "a.b" }, maxLength: 4, limit: 10 };
      expect(await store.reader.countValues(request)).toEqual([
        { value: "7", count: 3 },
        { value: "x", count: 2 },
        { value: "long", count: 1 },
      ]);
      expect(await store.reader.countValues({ ...request, field: "level", newest: 7 })).toEqual([
        { value: "info", count: 7 },
      ]);
      const slots = await store.reader.countSlots(everything(), 5 * MINUTE);
      expect(slots.map((slot) => `${(slot.start - TODAY) / MINUTE} ${slot.level} ${slot.count}`).sort()).toEqual([
        "0 info 4",
        "0 warn 1",
        "5 info 3",
      ]);
    });
  });
}
