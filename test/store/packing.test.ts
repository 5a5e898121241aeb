import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { idOf } from "../../collector/dist/store/row.js";
import { DAY, HOUR, toIso } from "../../collector/dist/time/micros.js";
import { sharedPostgres } from "../support/collector.js";
import { range } from "../support/files.js";
import { embeddedPostgres, reusedPostgres } from "./engines.js";
import { bothTotals, everything, find, messages, oneOf, producer, TODAY } from "./rows.js";
import { inState, sealAll } from "./sealing.js";

const postgres = sharedPostgres();
const newSite = embeddedPostgres(postgres);
const newReusedSite = reusedPostgres(postgres);
const YESTERDAY = TODAY - DAY;
const ALL = "SELECT *, attributes::text AS exact FROM telemetry_logs ORDER BY timestamp, id";
const COLUMNS = `SELECT column_name, data_type, collation_name FROM information_schema.columns
  WHERE table_name = 'telemetry_logs' ORDER BY ordinal_position`;

async function opened({ pack = true, state = "unsealed", on = newReusedSite } = {}) {
  const site = await inState(on, state, { pack })();
  const one = async (sql) => Object.values((await site.sql(sql))[0])[0];
  return { site, one, store: await site.open(), make: producer() };
}

async function connect(site) {
  const client = new pg.Client(site.url);
  await client.on("error", () => {}).connect();
  onTestFinished(() => client.end());
  return client;
}

const KIND = "SELECT relkind FROM pg_class WHERE relname = 'telemetry_logs'";
const blockSizes = async (site) =>
  (await site.sql("SELECT entries FROM telemetry_blocks ORDER BY first_time")).map(({ entries }) => entries);
const numbered = (make, count, first = 0) =>
  range(count, first).map((n) =>
    make({ timestamp: YESTERDAY + n * 1001, message: `number ${n}`, attributes: `{"n":${n},"x":1.50}` }),
  );

describe("sealing", () => {
  test("replaces rows by blocks, and frees their space", async () => {
    const { site, one, store, make } = await opened();
    await store.writer.append(numbered(make, 20_000));
    const before = await store.reader.status("default");
    expect(before).toMatchObject({ entries: 20_000, unsealedEntries: 20_000 });
    await sealAll(site, store);
    const after = await store.reader.status("default");
    expect(after).toMatchObject({ entries: 20_000, unsealedEntries: 0 });
    expect(after.bytes).toBeLessThan(before.bytes / 4);
    expect([await one("SELECT count(*)::int FROM telemetry_rows"), await blockSizes(site)]).toEqual([
      0,
      [5000, 5000, 5000, 5000],
    ]);
  });

  test.each([true, false])("merges the small blocks of a quiet service, with packing %s", async (pack) => {
    const { site, store, make } = await opened({ pack, state: "sealed" });
    for (const step of range(30)) await store.writer.append(numbered(make, 20, step * 20));
    expect((await blockSizes(site)).length).toBeLessThanOrEqual(3);
    expect(await messages(store, { conditions: [{ kind: "contains", text: "number" }] })).toEqual(
      range(600).map((n) => `number ${n}`),
    );
  });

  test("leaves the entries of the last seconds for a later round", async () => {
    const { store, make } = await opened();
    await store.writer.append([make({ timestamp: YESTERDAY }), make()]);
    await store.maintenance.seal({ settling: HOUR });
    expect(await store.reader.status("default")).toMatchObject({ entries: 2, unsealedEntries: 1 });
  });

  test("does nothing while another collector seals", async () => {
    const { site, store, make } = await opened();
    await store.writer.append(numbered(make, 3));
    await (await connect(site)).query("SELECT pg_advisory_lock(hashtext('logferry sealing'))");
    await store.maintenance.seal();
    expect(await blockSizes(site)).toEqual([]);
  });

  test("rebuilds only the block in which a late entry falls", async () => {
    const { site, store, make } = await opened({ pack: false, state: "sealed" });
    await store.writer.append(numbered(make, 15_000));
    const ids = async () => (await site.sql("SELECT id FROM telemetry_blocks ORDER BY first_time")).map(({ id }) => id);
    const [first, second, third] = await ids();
    await store.writer.append([make({ timestamp: YESTERDAY + 5 }), make({ timestamp: YESTERDAY + HOUR })]);
    const after = await ids();
    expect([after.includes(first), after.includes(second), after.includes(third)]).toEqual([false, true, true]);
    expect(await store.reader.status("default")).toMatchObject({ entries: 15_002, unsealedEntries: 0 });
  });

  test.each([true, false])("keeps 30,000 entries of one timestamp, with packing %s", async (pack) => {
    const { store, make } = await opened({ pack, state: "sealed" });
    await store.writer.append(
      range(30_000).map((n) => make({ timestamp: YESTERDAY, attributes: `{"n":${n},"odd":${n % 2}}` })),
    );
    const attribute = (path) => ({ of: "attributes", path });
    expect(
      await find(store, { conditions: [{ kind: "equals", attribute: attribute("n"), text: "29999" }] }),
    ).toHaveLength(1);
    const values = await store.reader.countValues({ ...everything(), field: attribute("odd"), maxLength: 9, limit: 9 });
    expect(values.map(({ count }) => count)).toEqual([15_000, 15_000]);
  });

  test("finds a quiet service's entries among a busy one's rows", async () => {
    const { site, store, make } = await opened({ pack: false, state: "sealed" });
    const rows = numbered(make, 4000).map((row, n) => (n % 100 === 0 ? { ...row, sourceName: "quiet" } : row));
    await store.writer.append(rows);
    expect(await site.sql("SELECT source_name FROM telemetry_blocks WHERE sparse")).toEqual([{ source_name: "quiet" }]);
    const found = await messages(store, { conditions: [oneOf("source_name", "quiet")], order: "desc", limit: 2 });
    expect(found).toEqual(["number 3900", "number 3800"]);
    await store.writer.append([make({ timestamp: YESTERDAY + 1, sourceName: "quiet" })]);
    expect(await site.sql("SELECT entries FROM telemetry_blocks WHERE source_name = 'quiet'")).toEqual([
      { entries: 41 },
    ]);
  });

  test("reads no part of a block that its filters rule out", async () => {
    const { site, store, make } = await opened({ state: "sealed" });
    await store.writer.append(numbered(make, 8000));
    // Were any other part read, these would be found too.
    await site.sql(`UPDATE telemetry_blocks SET attributes_7 = '[{"n":5}]'`);
    await site.sql(
      `UPDATE telemetry_blocks SET messages = jsonb_set(messages, '{0}', '"number 3999"') WHERE first_time > '${toIso(YESTERDAY)}'`,
    );
    const byValue = { kind: "equals", attribute: { of: "attributes", path: "n" }, text: "5" };
    expect(await messages(store, { conditions: [byValue] })).toEqual(["number 5"]);
    expect(await find(store, { conditions: [{ kind: "contains", text: "NUMBER 3999" }] })).toHaveLength(1);
  });

  test("stores once a resend that comes while its original is being packed", async () => {
    const { site, one, store, make } = await opened();
    const rows = numbered(make, 10);
    await store.writer.append(rows);
    // Sealing then waits at its last statement, with the rows deleted and the block not yet committed.
    const blocker = await connect(site);
    await blocker.query("BEGIN; SELECT FROM telemetry_unsealed FOR UPDATE");
    const waiting = () =>
      one("SELECT count(*)::int FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()");
    const sealing = store.maintenance.seal();
    await expect.poll(waiting).toBe(1);
    const resending = store.writer.append(rows);
    await expect.poll(waiting).toBe(2);
    expect(await find(store)).toHaveLength(10);
    await blocker.query("ROLLBACK");
    expect(await resending).toEqual([]);
    await sealing;
    expect([(await find(store)).map(({ id }) => id), await bothTotals(store)]).toEqual([rows.map(idOf), [10, 10]]);
  });

  test("picks up a day's partition that someone attaches", async () => {
    const { site, store, make } = await opened({ pack: false, state: "sealed" });
    await store.writer.append(numbered(make, 3));
    const partition = `telemetry_logs_${toIso(YESTERDAY).slice(0, 10).replaceAll("-", "")}`;
    const searched = { conditions: [{ kind: "contains", text: "number" }] };
    await site.sql(`ALTER TABLE telemetry_logs DETACH PARTITION ${partition}`);
    await store.maintenance.maintain();
    expect(await store.reader.status("default")).toMatchObject({ entries: 0 });
    await site.sql(
      `ALTER TABLE telemetry_logs ATTACH PARTITION ${partition} FOR VALUES FROM ('${toIso(YESTERDAY)}') TO ('${toIso(TODAY)}')`,
    );
    await store.maintenance.maintain();
    expect(await find(store, searched)).toHaveLength(3);
  });
});

describe("telemetry_logs", () => {
  test("has the same columns and entries as a table, as a packed view, and as a table again", async () => {
    const { site, one, store, make } = await opened({ pack: false, state: "sealed" });
    await store.writer.append([
      ...numbered(make, 50),
      make({ timestamp: TODAY - 3 * DAY, traceId: "a".repeat(32), tag: "t" }),
    ]);
    const contents = async () => [await site.sql(COLUMNS), await site.sql(ALL)];
    const before = await contents();

    await store.maintenance.arrangePacking(true);
    await sealAll(site, store);
    expect([await one(KIND), await one("SELECT count(*)::int FROM telemetry_rows"), await contents()]).toEqual([
      "v",
      0,
      before,
    ]);

    await store.maintenance.arrangePacking(false);
    await expect.poll(() => store.maintenance.seal().then(() => one(KIND))).toBe("p");
    await store.writer.append(numbered(make, 1, 50));
    await site.sql("DELETE FROM telemetry_logs WHERE message = 'number 50'");
    expect([await contents(), await one("SELECT count(*)::int FROM telemetry_blocks WHERE packed")]).toEqual([
      before,
      0,
    ]);
    expect(await store.maintenance.arrangePacking()).toBeUndefined();
    expect(await one(KIND)).toBe("p");
    expect(await site.sql("SELECT relname FROM pg_class WHERE 'autovacuum_enabled=false' = ANY (reloptions)")).toEqual(
      [],
    );
  });

  test("refuses a second INSERT of a packed entry, unless told to do nothing", async () => {
    const { site, store, make } = await opened({ state: "sealed" });
    await store.writer.append(numbered(make, 3));
    const again = "INSERT INTO telemetry_logs SELECT * FROM telemetry_logs";
    await expect(site.sql(again)).rejects.toMatchObject({ code: "23505" });
    await site.sql(`${again} ON CONFLICT DO NOTHING`);
    expect(await find(store)).toHaveLength(3);
  });

  test("skips the blocks of other days for a condition on the time", async () => {
    const { site, store, make } = await opened({ state: "sealed" });
    await store.writer.append([1, 2, 3].map((days) => make({ timestamp: TODAY - days * DAY + HOUR })));
    const day = TODAY - 2 * DAY;
    const sql = `SELECT message FROM telemetry_logs WHERE timestamp BETWEEN '${toIso(day)}' AND '${toIso(day + 2 * HOUR)}'`;
    const scanned = JSON.stringify(await site.sql(`EXPLAIN ${sql}`)).match(/(?<= on telemetry_blocks_)\d{8}/g);
    expect([await site.sql(sql), [...new Set(scanned)]]).toEqual([
      [{ message: "m" }],
      [toIso(day).slice(0, 10).replaceAll("-", "")],
    ]);
  });

  test("carries its grants over to the view, and gives nobody more", async () => {
    const { site, store, make } = await opened({ pack: false, state: "sealed", on: newSite });
    const [reader, writer, stranger] = ["reader", "writer", "stranger"].map((name) => `${name}_${process.pid}`);
    await site.sql(`CREATE ROLE ${reader}; CREATE ROLE ${writer}; CREATE ROLE ${stranger};
      GRANT SELECT (message) ON telemetry_logs TO ${reader}; GRANT SELECT, INSERT, DELETE ON telemetry_logs TO ${writer};
      ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${stranger}`);
    await store.maintenance.arrangePacking(true);
    await store.writer.append(numbered(make, 2));
    const client = await connect(site);
    const as = async (role, sql) => (await client.query(`SET ROLE ${role}; ${sql}`))[1];
    expect((await as(writer, "DELETE FROM telemetry_logs WHERE message = 'number 0'")).rowCount).toBe(1);
    expect((await as(reader, "SELECT message FROM telemetry_logs")).rows).toEqual([{ message: "number 1" }]);
    await expect(as(reader, "SELECT attributes FROM telemetry_logs")).rejects.toThrow(/permission denied/);
    await expect(as(writer, "SELECT FROM telemetry_rows")).rejects.toThrow(/permission denied/);
    await expect(as(stranger, "SELECT FROM telemetry_logs")).rejects.toThrow(/permission denied/);
  });

  test.each([
    ["the column team", "ALTER TABLE telemetry_logs ADD team text"],
    ["the index mine", "CREATE INDEX mine ON telemetry_logs (tag)"],
    ["the constraint short", "ALTER TABLE telemetry_logs ADD CONSTRAINT short CHECK (length(message) < 99)"],
    ["the view errors", "CREATE VIEW errors AS SELECT message FROM telemetry_logs"],
    [
      "the trigger mine",
      "CREATE TRIGGER mine BEFORE UPDATE ON telemetry_logs FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()",
    ],
    ["the policy mine", "CREATE POLICY mine ON telemetry_logs USING (true)"],
    ["the publication mine", "CREATE PUBLICATION mine FOR TABLE telemetry_logs"],
    ["the function total()", "CREATE FUNCTION total() RETURNS bigint RETURN (SELECT count(*) FROM telemetry_logs)"],
  ])("stays a table, with skip indexes, when it has %s", async (named, statement) => {
    const site = await newSite();
    const store = await site.open();
    await site.sql(statement);
    expect(await store.maintenance.arrangePacking()).toContain(`it has ${named}`);
    await store.writer.append(numbered(producer(), 3));
    await sealAll(site, store);
    expect([await site.sql(KIND), await site.sql("SELECT packed, entries FROM telemetry_blocks")]).toEqual([
      [{ relkind: "p" }],
      [{ packed: false, entries: 3 }],
    ]);
  });

  test("takes the writes of a collector that has yet to learn that it is a view, each once", async () => {
    const site = await newSite();
    const [early, late] = [await site.open(), await site.open()];
    const rows = numbered(producer(), 6);
    await early.writer.append(rows.slice(0, 3));
    await late.maintenance.arrangePacking(true);
    await sealAll(site, late);
    expect(await early.writer.append(rows)).toEqual(rows.slice(3));
    expect([await bothTotals(late), await late.reader.status("default")]).toMatchObject([[6, 6], { entries: 6 }]);
  });
});

test("packs for a role that is no superuser", async () => {
  const site = await newSite({ superuser: false });
  const store = await site.open();
  expect(await store.maintenance.arrangePacking()).toBeUndefined();
  await store.writer.append(numbered(producer(), 3));
  await sealAll(site, store);
  await site.sql("DELETE FROM telemetry_logs WHERE message = 'number 1'");
  await sealAll(site, store);
  expect([await messages(store), await site.sql("SELECT packed, entries FROM telemetry_blocks")]).toEqual([
    ["number 0", "number 2"],
    [{ packed: true, entries: 2 }],
  ]);
});
