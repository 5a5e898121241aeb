import { expect, test } from "vitest";
import { runCampaign } from "../faults/campaign.js";
import { FAULTS } from "../faults/faults.js";

test("stores every record once and in order through each kind of fault", { timeout: 180_000 }, async () => {
  const seed = Number(process.env.TEST_SEED ?? 1);
  const result = await runCampaign({ seed, records: 30_000, faults: Object.keys(FAULTS).length });
  expect(result).toMatchObject({ lost: 0, doubled: 0, disordered: 0, statsAgree: true });
  expect(result.sealed).toBeGreaterThan(0);
  expect(result.stored).toBeGreaterThanOrEqual(30_000);
});
