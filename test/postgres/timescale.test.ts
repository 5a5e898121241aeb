import { describe, expect, onTestFinished, test } from "vitest";
import { DAY } from "../../collector/dist/time/micros.js";
import { bothTotals, messages, producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { DEFAULT_PRIVILEGES, openTo, ROLES } from "./support/supabase.js";
import { nativeSites, runJobs, wasmSites } from "./support/timescale.js";

const { TEST_TIMESCALE_URL } = process.env;
const inWasm = wasmSites();
const builds = [["in WebAssembly", inWasm]];
if (TEST_TIMESCALE_URL) builds.push(["on a native server", nativeSites(TEST_TIMESCALE_URL)]);

async function publish(site) {
  await site.sql("CREATE PUBLICATION everything FOR ALL TABLES");
  onTestFinished(() => site.sql("DROP PUBLICATION everything"));
}

describe.each(builds)("TimescaleDB %s", (_name, newSite) => {
  test("is used when the extension is outside the search path", async () => {
    const site = await newSite();
    const store = await site.open();
    await store.append([producer()({ timestamp: TODAY - DAY })]);
    await store.maintain();
    await sealAll(site, store);
    expect([store.engine, await messages(store), await bothTotals(store)]).toEqual(["timescale", ["m"], [1, 1]]);
    expect((await store.status("default")).bytes).toBeGreaterThan(0);
  });

  test("leaves nothing open to the public roles, and no credential to any", async () => {
    const site = await newSite();
    await site.sql(`${ROLES}; ${DEFAULT_PRIVILEGES}`);
    const store = await site.open();
    await store.append([producer()({ timestamp: TODAY - DAY })]);
    await sealAll(site, store);
    const reports = await openTo(site, "reports");
    expect([await openTo(site, "anon"), reports.filter((name) => /^logferry_|_blocks/.test(name))]).toEqual([[], []]);
    expect(reports).toContain("telemetry_logs");
  });

  test("is left unused by a new install that is published already, since it would make no hypertable", async () => {
    const site = await newSite();
    await publish(site);
    const store = await site.open();
    await store.append([producer()()]);
    expect([store.engine, await messages(store)]).toEqual(["postgres", ["m"]]);
  });

  test("refreshes, compresses and expires under a publication of all tables", async () => {
    const site = await newSite();
    const store = await site.open();
    await publish(site);
    // Some versions delete from this table of their own, which has no key. The manual gives this remedy.
    await site.sql(
      "ALTER TABLE IF EXISTS _timescaledb_catalog.continuous_aggs_materialization_ranges REPLICA IDENTITY FULL",
    );
    const make = producer();
    for (const _round of [1, 2]) {
      await store.append([1, 5, 20].map((days) => make({ timestamp: TODAY - days * DAY, message: `${days}` })));
      await store.maintain();
      await runJobs(site);
      await sealAll(site, store);
    }
    await site.open({ rowsDays: 10 });
    await runJobs(site);
    const longer = await site.open({ rowsDays: 30 });
    await longer.maintain();
    await site.sql("UPDATE logferry_identity SET secured = true");
    expect([await messages(longer), await bothTotals(longer)]).toEqual([
      ["5", "5", "1", "1"],
      [6, 6],
    ]);
  });
});
