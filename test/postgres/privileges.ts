import { beforeAll, describe, expect, test } from "vitest";
import { DAY } from "../../collector/dist/time/micros.js";
import { producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { serve } from "../support/collector.js";
import { migrateAsReleased } from "./support/released.js";
import { spanRow } from "./support/signals.js";
import { DEFAULT_PRIVILEGES, functionsOpenTo, openTo, ROLES } from "./support/supabase.js";

const PRIVATE = /^(logferry_|telemetry_(blocks|unsealed|packing|packed_entries|rows))/;
const matching = (names, pattern) => names.filter((name) => pattern.test(name));

/** What other roles can do with the collector's tables. */
export function privilegeTests(server) {
  async function likeSupabase() {
    const site = await server.newSite();
    await site.sql(DEFAULT_PRIVILEGES);
    return site;
  }

  describe("default privileges", () => {
    beforeAll(() => server.sql(ROLES).then(() => {}));

    test("leave nothing open to the public roles, and no credential to any, packed or not", async () => {
      const site = await likeSupabase();
      const store = await site.open();
      const make = producer();
      const expectClosed = async () => {
        expect([await openTo(site, "anon"), await openTo(site, "authenticated")]).toEqual([[], []]);
        for (const role of ["service_role", "reports"]) {
          const open = await openTo(site, role);
          expect(matching(open, PRIVATE)).toEqual([]);
          expect(open).toEqual(expect.arrayContaining(["telemetry_logs", "telemetry_spans", "telemetry_counts_daily"]));
        }
      };
      await store.writer.append([make({ timestamp: TODAY - DAY })]);
      await store.signals.append([spanRow(1)]);
      await expectClosed();
      await store.maintenance.arrangePacking(true);
      await store.writer.append([make({ timestamp: TODAY - 2 * DAY })]);
      await sealAll(site, store);
      await expectClosed();
      await store.maintenance.arrangePacking(false);
      await expect
        .poll(() => store.maintenance.seal().then(() => site.one("SELECT has_view FROM telemetry_packing")))
        .toBe(false);
      await expectClosed();
      expect(await functionsOpenTo(site, "anon")).toEqual(["telemetry_probe_text", "telemetry_probe_value"]);
    });

    test("are revoked on a released database, except for the user's own tables and guarded grants", async () => {
      const site = await likeSupabase();
      await migrateAsReleased(site, "postgres");
      await site.sql(`
        SELECT telemetry_create_partition('telemetry_logs', current_date), telemetry_create_partition('telemetry_spans', current_date);
        CREATE TABLE telemetry_of_mine (n int);
        ALTER TABLE telemetry_spans ENABLE ROW LEVEL SECURITY;
        GRANT SELECT (password_hash) ON logferry_accounts TO PUBLIC`);
      expect(await openTo(site, "anon")).toEqual(expect.arrayContaining(["logferry_tokens", "telemetry_logs"]));
      const { stderr } = await (await serve(["--database-url", site.url])).stop();
      expect(stderr).toMatch(/the rights of PUBLIC, anon, authenticated, reports, service_role to them were revoked/);
      expect(await openTo(site, "anon")).toEqual(["telemetry_of_mine", "telemetry_spans"]);
      const reports = await openTo(site, "reports");
      expect([matching(reports, PRIVATE), reports.includes("telemetry_logs")]).toEqual([[], true]);
    });

    test("a later grant on entries stays, and one on credentials is revoked at the next start", async () => {
      const site = await likeSupabase();
      await (await site.serve()).stop();
      await site.sql("GRANT SELECT ON telemetry_logs, logferry_tokens, logferry_identity TO anon");
      await site.serve();
      expect(await openTo(site, "anon")).toEqual(["telemetry_logs"]);
    });

    test("the replica's own role can search what is packed", async () => {
      const [site, reader] = [await server.newSite(), await server.newSite()];
      await site.sql(`ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${reader.name}`);
      const readUrl = new URL(site.url);
      readUrl.username = reader.name;
      const first = await site.serve({ readDatabaseUrl: readUrl.href });
      await first.submit({ body: "packed", timestamp: new Date(Date.now() - 60_000).toISOString() });
      await sealAll(site, await site.open());
      await first.submit({ body: "a row" });
      expect([await first.messages(), (await first.get("/api/v1/status")).body.entries]).toEqual([
        ["packed", "a row"],
        2,
      ]);
      expect(matching(await openTo(site, reader.name), /^logferry_/)).toEqual([]);
    });
  });
}
