import { describe, expect, test } from "vitest";
import { range } from "../support/files.js";

/** The collector under a limit of connections. */
export function connectionTests(server) {
  /** A collector with more searches under way than it has connections, until `release` is called. */
  async function searching({ limit, ...options }) {
    const site = await server.newSite();
    await server.sql(`ALTER ROLE ${site.name} CONNECTION LIMIT ${limit}`);
    const collector = await site.serve(options);
    const blocker = await site.admin.connect();
    await blocker.query("BEGIN; LOCK TABLE telemetry_stats_daily IN ACCESS EXCLUSIVE MODE");
    const searches = range(8).map(() => collector.get("/api/v1/stats?granularity=day&from=2020-01-01"));
    const ofRole = `SELECT count(*)::int FROM pg_stat_activity WHERE usename = '${site.name}'`;
    await expect.poll(() => site.admin.one(`${ofRole} AND query ~ 'cells' AND wait_event_type = 'Lock'`)).toBeTruthy();
    const release = async () => {
      await blocker.query("COMMIT");
      return (await Promise.all(searches)).map(({ status }) => status);
    };
    return { site, collector, release, connections: () => site.admin.one(ofRole) };
  }

  describe("connections", () => {
    test.each([
      [{ limit: 8 }, 8],
      [{ limit: -1, databaseConnections: 5 }, 5],
    ])("with %j, searches wait their turn and writes go on", async (options, most) => {
      const { collector, release, connections } = await searching(options);
      const writes = await Promise.all(range(20).map((n) => collector.submit({ body: `${n}` })));
      expect(writes.map(({ status }) => status)).toEqual(Array(20).fill(200));
      expect((await collector.get("/readyz")).status).toBe(200);
      expect(await connections()).toBeLessThanOrEqual(most);
      expect(await release()).toEqual(Array(8).fill(200));
    });

    test("writes share the connections that they have when the server allows no more", async () => {
      const site = await server.newSite();
      const { submit } = await site.serve();
      await submit({ body: "first" });
      await server.sql(`ALTER ROLE ${site.name} CONNECTION LIMIT 1`);
      const blocker = await site.admin.connect();
      await blocker.query("BEGIN; LOCK TABLE telemetry_resources, telemetry_stats_pending IN SHARE MODE");
      const waiting = "SELECT count(*)::int FROM pg_stat_activity WHERE query ~ 'counted' AND wait_event_type = 'Lock'";
      const first = submit({ body: "a" });
      await expect.poll(() => site.admin.one(waiting)).toBe(1);
      const second = submit({ body: "b" });
      await expect.poll(server.log).toContain(`too many connections for role "${site.name}"`);
      await blocker.query("COMMIT");
      expect([(await first).status, (await second).status]).toEqual([200, 200]);
    });

    test("fewer than the collector can work with are refused", async () => {
      const site = await server.newSite();
      await expect(site.serve({ databaseConnections: 4 })).rejects.toThrow(/databaseConnections.*\b5\b/);
    });
  });
}
