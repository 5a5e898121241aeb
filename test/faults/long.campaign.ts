import { expect, test } from "vitest";
import { runCampaign } from "./campaign.js";

test("stores every record once and in order", { timeout: 0 }, async () => {
  const settings = JSON.parse(process.env.CAMPAIGN);
  const onFault = (number, kind, promised) => process.stderr.write(`${number}. ${kind}, at ${promised} records\n`);
  const result = await runCampaign({ ...settings, onFault });
  process.stdout.write(`${JSON.stringify({ ...settings, ...result })}\n`);
  expect(result).toMatchObject({ lost: 0, doubled: 0, disordered: 0, statsAgree: true });
  expect(result.engine).toBe(settings.timescale ? "timescale" : "postgres");
  expect(result.stored).toBeGreaterThanOrEqual(settings.records);
});
