import { describe, expect, test } from "vitest";
import { DAY } from "../../collector/dist/time/micros.js";
import { bothTotals, messages, producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { nativeSites, wasmSites } from "./support/timescale.js";

const { TEST_TIMESCALE_URL } = process.env;
const inWasm = wasmSites();
const builds = [["in WebAssembly", inWasm]];
if (TEST_TIMESCALE_URL) builds.push(["on a native server", nativeSites(TEST_TIMESCALE_URL)]);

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
});
