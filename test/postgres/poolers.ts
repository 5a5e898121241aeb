import { describe, expect, test } from "vitest";
import { logferry } from "../support/collector.js";
import { startPgBouncer } from "./support/pgbouncer.js";
import { siteAt } from "./support/server.js";

const REMEDY = /pooler in transaction mode.*session mode.*Supabase.*Neon/;

/** The collector behind a real PgBouncer. */
export function poolerTests(server) {
  describe("behind PgBouncer", () => {
    test.for([
      { pool_mode: "transaction" },
      { pool_mode: "transaction", default_pool_size: 1 },
      { pool_mode: "transaction", server_round_robin: 1 },
      { pool_mode: "transaction", server_reset_query_always: 1 },
      { pool_mode: "statement" },
    ])("%j is refused with the remedy, before anything is set or locked", async (settings, context) => {
      const site = await server.newSite();
      const pooled = siteAt(await startPgBouncer(context, site.url, settings));
      // So that the pool has several sessions to hand out.
      await Promise.all([1, 2, 3].map(() => pooled.sql("SELECT pg_sleep(0.03)")));
      await expect(pooled.serve()).rejects.toThrow(REMEDY);
      expect(await pooled.one("SHOW statement_timeout")).toBe("0");
      expect(await site.sql("SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
    });

    test("transaction mode is refused for the replica too, and serves logferry sql", async (context) => {
      const site = await server.newSite();
      const pooledUrl = await startPgBouncer(context, site.url, { pool_mode: "transaction" });
      await expect(site.serve({ readDatabaseUrl: pooledUrl })).rejects.toThrow(/--read-database-url leads to a pooler/);
      const { stdout } = await logferry(["sql", "SELECT 1 AS n", "--format", "jsonl", "--database-url", pooledUrl]);
      expect([stdout, await siteAt(pooledUrl).one("SHOW statement_timeout")]).toEqual(['{"n":1}\n', "0"]);
    });

    test("session mode stores, seals and carries messages between collectors", async (context) => {
      const site = await server.newSite();
      const pooled = siteAt(await startPgBouncer(context, site.url, { pool_mode: "session" }));
      const first = await pooled.serve({ databaseConnections: 5 });
      await first.submit({ body: "pooled", timestamp: new Date(Date.now() - 60_000).toISOString() });
      const listener = await pooled.connect();
      const received = [];
      await listener
        .on("notification", ({ payload }) => received.push(JSON.parse(payload)[0]))
        .query("LISTEN logferry");
      // A collector seals as soon as it has started.
      const second = await pooled.serve({ databaseConnections: 5 });
      await expect.poll(() => site.one("SELECT count(*)::int FROM telemetry_blocks")).toBe(1);
      expect([await second.messages(), received]).toEqual([["pooled"], ["joined"]]);
      await Promise.all([first.stop(), second.stop()]);
      await expect.poll(() => site.sql("SELECT FROM pg_locks WHERE locktype = 'advisory'")).toEqual([]);
    });
  });
}
