import { describe, expect, test } from "vitest";
import { DAY } from "../../collector/dist/time/micros.js";
import { bothTotals, messages, producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { migrateAsReleased } from "./support/released.js";

const PUBLISH = "CREATE PUBLICATION everything FOR ALL TABLES";

const WITHOUT_IDENTITY = `
  SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND relreplident = 'd'
    AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary)`;

const ORDERS = {
  "before the first start": (site) => site.admin.sql(PUBLISH),
  "on a released database": (site) => migrateAsReleased(site, "postgres").then(() => site.admin.sql(PUBLISH)),
  async "once entries are packed"(site) {
    await (await site.open()).maintenance.arrangePacking(true);
    await site.admin.sql(PUBLISH);
  },
};

/** The collector in a database whose changes are captured. */
export function publicationTests(server) {
  describe("a publication of all tables", () => {
    test.each(Object.keys(ORDERS))("%s stops neither start-up, sealing, retention nor a new token", async (order) => {
      const site = await server.newSite();
      await ORDERS[order](site);
      const store = await site.open({ rowsDays: 900 });
      const make = producer();
      for (const _round of [1, 2]) {
        await store.writer.append(
          [1, 20, 800].map((days) => make({ timestamp: TODAY - days * DAY, message: `${days}` })),
        );
        await store.maintenance.maintain();
        await sealAll(site, store);
      }
      const shorter = await site.open({ rowsDays: 10, hourlyDays: 10, dailyDays: 30 });
      await shorter.maintenance.maintain();
      expect([await messages(shorter), await bothTotals(shorter)]).toEqual([
        ["1", "1"],
        [2, 4],
      ]);

      const collector = await site.serve();
      expect((await collector.get("/api/v1/tokens", { json: { scope: "admin" } })).status).toBe(200);
      expect(await site.sql(WITHOUT_IDENTITY)).toEqual([]);
    });
  });
}
