import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DAY } from "../../collector/dist/time/micros.js";
import { messages, producer, TODAY } from "../store/rows.js";
import { apiOf, createToken, secure } from "../support/access.js";
import { logferry } from "../support/collector.js";
import { metric } from "../support/http.js";
import { expectQueuesToShrink } from "./support/queues.js";

/** The work that a collector does by itself, and what it says when that or a write fails. */
export function maintenanceTests(server) {
  describe("maintenance", () => {
    test("shrinks the pending counts and the unsealed ranges once a long snapshot has ended", async () => {
      await expectQueuesToShrink(await server.newSite());
    });

    test("that keeps failing shows in the status and the metrics, until it succeeds", async () => {
      const site = await server.newSite();
      await (await site.open()).writer.append([producer()({ timestamp: TODAY - DAY })]);
      await site.sql(`REVOKE DELETE ON telemetry_stats_pending, telemetry_unsealed FROM ${site.name}`);
      const { url, get } = await site.serve({ pack: "off" });
      const failing = async (api = apiOf(url)) =>
        (await api("GET", "status")).body.failing_upkeep?.toSorted((a, b) => a.task.localeCompare(b.task));
      const failure = (task) => ({
        task,
        since: expect.stringMatching(/Z$/),
        reason: expect.stringMatching(/permission denied/),
      });
      await expect.poll(failing).toMatchObject([failure("maintenance"), failure("sealing")]);
      const ofTask = (name, task) => metric(url, `logferry_upkeep_${name}{task="${task}"}`);
      expect([await ofTask("failures_total", "credentials"), (await get("/readyz")).status]).toEqual([0, 200]);
      expect(await ofTask("failures_total", "sealing")).toBeGreaterThan(0);
      expect(await ofTask("failing_seconds", "sealing")).toBeGreaterThan(0);

      await site.sql(`GRANT DELETE ON telemetry_unsealed TO ${site.name}`);
      const { stdout } = await logferry(["status", "--url", url]);
      expect(stdout).toMatch(
        /^failing +maintenance, since \S+Z\. .*permission denied for table telemetry_stats_pending/m,
      );
      await expect.poll(() => ofTask("failing_seconds", "sealing"), { interval: 200 }).toBe(0);

      const { admin } = await secure(url);
      const { token } = await createToken(admin, { scope: "read", tenant: "acme" });
      expect(await failing(apiOf(url, token))).toMatchObject([{ task: "maintenance", reason: null }]);
    });

    test("fails when a long transaction keeps it from dropping expired days, round after round", async () => {
      const site = await server.newSite();
      await (await site.open()).writer.append([producer()({ timestamp: TODAY - 9 * DAY })]);
      const store = await site.open({ rowsDays: 5 });
      const dump = await site.connect();
      await dump.query("BEGIN; SELECT FROM telemetry_logs");
      await store.maintenance.maintain();
      await store.maintenance.maintain();
      await expect(store.maintenance.maintain()).rejects.toThrow(/Expired days cannot be dropped.*long transaction/);
      await dump.query("COMMIT");
      await store.maintenance.maintain();
      expect(await messages(store)).toEqual([]);
    });
  });

  describe("/readyz", () => {
    test("is not ok while writes fail though the database responds, and gives writes another try", async () => {
      const site = await server.newSite();
      const { url, get, submit } = await site.serve();
      const health = async () => [(await get("/readyz")).status, await metric(url, "logferry_writes_failing")];
      // A grant takes no lock, and fails if maintenance changes the table's entry in the catalog at the same moment.
      const change = (grant) => site.sql(`LOCK TABLE ONLY telemetry_rows IN SHARE UPDATE EXCLUSIVE MODE; ${grant}`);
      const failWrite = async () => {
        await change(`REVOKE INSERT ON telemetry_rows FROM ${site.name}`);
        expect([(await submit({ body: "m" })).status, (await get("/readyz")).status]).toEqual([503, 503]);
        await change(`GRANT INSERT ON telemetry_rows TO ${site.name}`);
      };
      await failWrite();
      expect(await health()).toEqual([503, 1]);
      expect([(await submit({ body: "m" })).status, await health()]).toEqual([200, [200, 0]]);

      // A load balancer sends no write to a collector that is not ready.
      await failWrite();
      onTestFinished(() => vi.useRealTimers());
      vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 10_000 });
      expect(await health()).toEqual([200, 0]);
    });
  });
}
