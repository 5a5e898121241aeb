import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { GroupCommit } from "../../collector/dist/ingest/group-commit.js";
import { DAY } from "../../collector/dist/time/micros.js";
import { messages, producer, TODAY } from "../store/rows.js";
import { range } from "../support/files.js";
import { spanRow } from "./support/signals.js";

/** Too long for an index, even when compressed. */
const noise = (length) =>
  range(length / 64)
    .map((n) => createHash("sha256").update(`${n}`).digest("hex"))
    .join("");

const trigger = (body) => `
  CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NEW; END $$;
  CREATE TRIGGER guard BEFORE INSERT ON telemetry_logs FOR EACH ROW EXECUTE FUNCTION guard()`;
const ifBad = (statement) => trigger(`IF NEW.message = 'bad' THEN ${statement}; END IF`);

/** Commits as ingest does, and resolves to the refusals. */
function commit(append, rows) {
  return new GroupCommit({ rowsPerCommit: 100, newGroup: () => [], write: append }).commit(rows);
}

/** The collector on tables that a user has built on. */
export function customisedTests(server) {
  describe("a user's own rules", () => {
    test("an index on an attribute refuses only the record whose value is too long for it", async () => {
      const site = await server.newSite();
      await site.open();
      await site.sql("CREATE INDEX by_url ON telemetry_logs ((attributes ->> 'url'))");
      const collector = await site.serve();
      const response = await collector.submit({ body: "a" }, { body: "b", url: noise(6400) }, { body: "c", url: "/" });
      expect(response.body).toEqual({
        accepted: 2,
        rejected: [{ line: 2, reason: expect.stringMatching(/index row/) }],
      });
      expect([await collector.messages(), (await collector.get("/readyz")).status]).toEqual([["a", "c"], 200]);
    });

    test("whatever refuses one row, that row alone is refused", async () => {
      const site = await server.newSite();
      const store = await site.open();
      const make = producer();
      const alter = (change) => [`ALTER TABLE telemetry_logs ADD ${change}`, "ALTER TABLE telemetry_logs DROP mine"];
      const constraint = (rule) => [
        alter(`CONSTRAINT mine ${rule}`)[0],
        "ALTER TABLE telemetry_logs DROP CONSTRAINT mine",
      ];
      const index = (kind, key) => [`CREATE ${kind} mine ON telemetry_logs ${key}`, "DROP INDEX mine"];
      const guard = (statement) => [ifBad(statement), "DROP FUNCTION guard CASCADE"];
      await site.sql(
        "CREATE TABLE known (message text PRIMARY KEY, note text NOT NULL); INSERT INTO known VALUES ('a', ''), ('b', '')",
      );
      const cases = [
        [/index row requires/, ...index("INDEX", "(tag)"), { tag: noise(12_800) }],
        [/index row size/, ...index("INDEX", "USING gin ((ARRAY[tag]))"), { tag: noise(6400) }],
        [/invalid input syntax/, ...index("INDEX", "((tag::int))"), { tag: "x" }],
        [/unique constraint/, ...index("UNIQUE INDEX", "(timestamp, (message = 'b'))")],
        [/check constraint/, ...constraint("CHECK (message <> 'bad')")],
        [/foreign key/, ...constraint("FOREIGN KEY (message) REFERENCES known DEFERRABLE INITIALLY DEFERRED")],
        [/not-null/, ...alter("mine text NOT NULL GENERATED ALWAYS AS (nullif(message, 'bad')) STORED")],
        [/not-null/, ...guard("INSERT INTO known VALUES ('bad', NULL)")],
        [/: not that\.$/, ...guard("RAISE 'not that.'")],
        [/own state/, ...guard("RAISE 'own state' USING ERRCODE = 'LF001'")],
        [/assertion/, ...guard("ASSERT false")],
      ];
      for (const [reason, create, drop, fields] of cases) {
        await site.sql(create);
        const rows = ["a", "bad", "b"].map((message) =>
          make({ message, timestamp: TODAY, ...(message === "bad" && fields) }),
        );
        const refusals = await commit((some) => store.writer.append(some), rows);
        expect(refusals, create).toMatchObject([{ row: rows[1], reason: expect.stringMatching(reason) }]);
        expect(await messages(store)).toEqual(["a", "b"]);
        await site.sql(`${drop}; TRUNCATE telemetry_logs`);
      }
    });

    test("a refused span, or a record with a refused resource, does not affect the others", async () => {
      const site = await server.newSite();
      const store = await site.open();
      await site.sql("CREATE INDEX ON telemetry_spans (name); CREATE INDEX ON telemetry_resources (attributes)");
      const spans = [spanRow(1), spanRow(2, TODAY, noise(6400))];
      expect(await commit((some) => store.signals.append(some), spans)).toMatchObject([{ row: spans[1] }]);
      const resource = { id: spans[0].id, json: `{"host":"${noise(6400)}"}` };
      const rows = [producer({ resource })(), producer()()];
      expect(await commit((some) => store.writer.append(some), rows)).toMatchObject([{ row: rows[0] }]);
      const stored =
        "SELECT ARRAY[(SELECT count(*) FROM telemetry_spans), (SELECT count(*) FROM telemetry_logs)]::int[]";
      expect(await site.one(stored)).toEqual([1, 1]);
    });

    test("what fails for every row is an outage, so that senders keep their records", async () => {
      const site = await server.newSite();
      const store = await site.open();
      const cases = [
        ["ALTER TABLE telemetry_logs ADD team text NOT NULL", "ALTER TABLE telemetry_logs DROP team"],
        [trigger("RAISE disk_full"), "DROP FUNCTION guard CASCADE"],
        [trigger("INSERT INTO missing VALUES (1)"), "DROP FUNCTION guard CASCADE"],
        [`REVOKE INSERT ON telemetry_logs FROM ${site.name}`, "SELECT"],
      ];
      for (const [create, drop] of cases) {
        await site.sql(create);
        await expect(store.writer.append([producer()()]), create).rejects.toMatchObject({ code: "unavailable" });
        await site.sql(drop);
      }
    });

    test("an identity column is filled on each new day, for entries and for spans", async () => {
      const site = await server.newSite();
      const store = await site.open();
      const make = producer();
      for (const table of ["telemetry_logs", "telemetry_spans"]) {
        await site.sql(
          `ALTER TABLE ${table} ADD n bigint GENERATED ALWAYS AS IDENTITY, ADD team text NOT NULL DEFAULT 'x'`,
        );
      }
      for (const days of [2, 1]) {
        await store.writer.append([make({ timestamp: TODAY - days * DAY })]);
        await store.signals.append([spanRow(days, TODAY - days * DAY)]);
      }
      for (const table of ["telemetry_logs", "telemetry_spans"]) {
        expect(await site.one(`SELECT array_agg(n || team ORDER BY timestamp) FROM ${table}`)).toEqual(["1x", "2x"]);
      }
    });
  });
}
