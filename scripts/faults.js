import { parseArgs } from "node:util";
import { prepareTests, vitest } from "./checkout.js";

const number = (value) => ({ type: "string", default: String(value) });
const options = {
  seed: number(1),
  records: number(1_000_000),
  faults: number(208),
  collectors: number(1),
  without: { type: "string" },
};
const { without, ...counts } = parseArgs({ options }).values;
if (![undefined, "spool", "deduplication"].includes(without))
  throw new Error("--without takes spool or deduplication.");

const settings = { ...Object.fromEntries(Object.entries(counts).map(([name, text]) => [name, Number(text)])), without };
process.env.CAMPAIGN = JSON.stringify(settings);
await prepareTests();
await vitest();
