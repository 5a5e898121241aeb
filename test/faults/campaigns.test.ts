import { expect, test, vi } from "vitest";
import { runCampaign } from "./campaign.js";

vi.setConfig({ testTimeout: 180_000 });

const seed = Number(process.env.TEST_SEED ?? 1);

test("notices doubles when de-duplication is off", async () => {
  const kinds = ["cut between commit and acknowledgement"];
  const { doubled } = await runCampaign({ seed, records: 3000, faults: 2, kinds, without: "deduplication" });
  expect(doubled).toBeGreaterThan(0);
});

test("notices losses when the spool is off", async () => {
  const kinds = ["stall the connections and then kill the clients"];
  const { lost } = await runCampaign({ seed, records: 3000, faults: 2, kinds, without: "spool" });
  expect(lost).toBeGreaterThan(0);
});

test("stores every record once and in order with three collectors on one database, killed in turn", async () => {
  const kinds = ["kill a collector", "kill the collector between commit and acknowledgement", "kill the postmaster"];
  const result = await runCampaign({ seed, records: 30_000, faults: 9, kinds, collectors: 3 });
  expect(result).toMatchObject({ lost: 0, doubled: 0, disordered: 0, statsAgree: true });
  expect(result.stored).toBeGreaterThanOrEqual(30_000);
});
