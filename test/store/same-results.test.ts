import { expect, test } from "vitest";
import { Parameters } from "../../collector/dist/database/statement.js";
import { textProbes } from "../../collector/dist/store/postgres/blocks/text-filter.js";
import { containing } from "../../collector/dist/store/postgres/reading/containing.js";
import { query, sharedPostgres } from "../support/collector.js";
import { keptConnection } from "../support/database.js";
import { reusedPostgres } from "./engines.js";
import { expectSameResults } from "./same-results.js";
import { inState } from "./sealing.js";

const postgres = sharedPostgres();
const newSite = reusedPostgres(postgres);

test("random reads of awkward entries return the same from plain rows, indexed rows and packed blocks", {
  timeout: 600_000,
}, () => {
  const sealing = [true, false].map((pack) => inState(newSite, "unsealed", { pack }));
  return expectSameResults(newSite, sealing, { reads: 60 });
});

test.each(["pg_c_utf8", "pg_unicode_fast", "C"])(
  "folds each letter as it folds its lower case in %s",
  async (collation) => {
    const pairs = await query(
      postgres.url,
      `SELECT chr(n) AS letter, lower(chr(n) COLLATE "${collation}") AS lowered FROM generate_series(1, 131071) n
     WHERE n NOT BETWEEN 55296 AND 57343 AND lower(chr(n) COLLATE "${collation}") <> chr(n)`,
    );
    const gramsOf = (text) => textProbes(`abcd${text}efgh`).sort().join();
    expect(pairs.length).toBeGreaterThanOrEqual(26);
    expect(pairs.filter(({ letter, lowered }) => gramsOf(letter) !== gramsOf(lowered))).toEqual([]);
  },
);

test("finds just what ILIKE finds, for each character of ASCII beside each letter that has a case", async () => {
  const messages = `(SELECT 'x' || chr(n) || '1234' AS message FROM generate_series(1, 9000) n) messages`;
  const connection = keptConnection(postgres.url);
  for (let code = 0x20; code < 0x7f; code++) {
    const text = `X${String.fromCharCode(code)}1234`;
    const parameters = new Parameters();
    const plain = `strpos(lower(message), lower(${parameters.bind(text)})) > 0`;
    const fast = containing(text, parameters);
    const sql = `SELECT count(*) FILTER (WHERE ${plain})::int AS found, count(*) FILTER (WHERE (${fast}) <> (${plain}))::int AS wrong FROM ${messages}`;
    const [{ found, wrong }] = (await connection.query(sql, parameters.values)).rows;
    expect([text, found > 0, wrong]).toEqual([text, true, 0]);
  }
});
