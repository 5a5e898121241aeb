import { describe, expect, onTestFinished, test } from "vitest";
import { Bus } from "../../collector/dist/cluster/bus.js";
import { DAY } from "../../collector/dist/time/micros.js";
import { duringMaintenance } from "../store/open-store.js";
import { messages, producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";
import { query } from "../support/collector.js";
import { siteAt, withParameters } from "./support/server.js";

/** Two installs in two schemas of one database. */
export function schemaTests(server) {
  /** The second has a schema whose name needs quotes, and the first's schema behind it on its search path. */
  async function twoInstalls() {
    const first = await server.newSite();
    await first.sql('CREATE SCHEMA "Second-1"');
    const second = siteAt(withParameters(first.url, { options: '-c search_path="Second-1",public' }));
    return [first, second];
  }

  describe("two installs in one database", () => {
    test("each stores, packs and expires by itself", async () => {
      const [first, second] = await twoInstalls();
      const [rows, packed] = [await first.open(), await second.open()];
      const make = producer();
      const append = (store, name) =>
        store.writer.append([1, 9].map((days) => make({ timestamp: TODAY - days * DAY, message: name + days })));
      await append(rows, "first");
      await append(packed, "second");
      await packed.maintenance.arrangePacking(true);
      // Twice, since the second time it has no index of its own to drop.
      await sealAll(second, packed);
      await packed.maintenance.seal();
      await (await second.open({ rowsDays: 5 })).maintenance.maintain();
      expect([await messages(rows), await messages(packed)]).toEqual([["first9", "first1"], ["second1"]]);
      const indexes = "SELECT schemaname FROM pg_indexes WHERE indexname = 'telemetry_logs_trace_id'";
      expect(await first.sql(indexes)).toEqual([{ schemaname: "public" }]);
    });

    test("one that has just stopped packing does not write to the other's rows", async () => {
      const [first, second] = await twoInstalls();
      const [other, store] = [await first.open(), await second.open()];
      const make = producer();
      await other.maintenance.arrangePacking(true);
      await other.writer.append([make({ message: "other" })]);
      await store.maintenance.arrangePacking(true);
      const peer = await second.open();
      await store.writer.append([make({ message: "a", timestamp: TODAY })]);
      await peer.maintenance.arrangePacking(false);
      await peer.maintenance.seal();
      await store.writer.append([make({ message: "b", timestamp: TODAY + 1 })]);
      expect([await messages(store), await first.sql("SELECT message FROM telemetry_logs")]).toEqual([
        ["a", "b"],
        [{ message: "other" }],
      ]);
    });

    test("one's maintenance does not keep the other's from running", async () => {
      const [first, second] = await twoInstalls();
      await first.open();
      const store = await second.open();
      await store.writer.append([producer()()]);
      await duringMaintenance(first.url, () => store.maintenance.maintain());
      expect(await second.sql("SELECT FROM telemetry_stats_pending")).toEqual([]);
    });

    test("one's first token leaves the other open, and so does a notification from an unknown sender", async () => {
      const [first, second] = await twoInstalls();
      const [secured, open] = [await first.serve(), await second.serve()];
      const listener = await first.connect();
      const received = [];
      await listener
        .on("notification", ({ payload }) => received.push(JSON.parse(payload)[0]))
        .query("LISTEN logferry");
      await secured.get("/api/v1/tokens", { json: { scope: "admin" } });
      // In the format of a released collector, which names no install.
      await first.sql(`NOTIFY logferry, '["access", {}, "someone"]'`);
      await expect.poll(() => received.filter((topic) => topic === "access")).toHaveLength(2);
      await open.submit({ body: "m" });
      expect([(await secured.submit({ body: "m" })).status, (await open.submit({ body: "m" })).status]).toEqual([
        401, 200,
      ]);
    });

    test("a collector receives messages from its own install and released collectors, and not from the other install", async () => {
      const site = await server.newSite();
      const control = { query: (sql, parameters) => query(site.url, sql, parameters) };
      const bus = new Bus(control, "a");
      onTestFinished(() => bus.close());
      const received = [];
      bus.on("levels", ({ tenant }) => received.push(tenant));
      await bus.listen(site.url);
      await new Bus(control, "b").publish("levels", { tenant: "other" });
      await new Bus(control, "a").publish("levels", { tenant: "own" });
      await site.sql(`NOTIFY logferry, '["levels", { "tenant": "released" }, "someone"]'`);
      await expect.poll(() => received).toEqual(["own", "released"]);
    });

    test("a search path with no usable schema is refused with the remedy", async () => {
      const { url } = await server.newSite();
      const site = siteAt(withParameters(url, { options: "-c search_path=missing" }));
      await expect(site.open()).rejects.toThrow(/search_path, missing, has no schema.*Create one/);
    });
  });
}
