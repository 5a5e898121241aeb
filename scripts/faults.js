import { parseArgs } from "node:util";
import { prepareTests, runSuite } from "./checkout.js";

const number = (value) => ({ type: "string", default: String(value) });
const options = {
  seed: number(1),
  records: number(1_000_000),
  faults: number(208),
  collectors: number(1),
  without: { type: "string" },
  timescale: { type: "string" },
};
const { without, timescale, ...counts } = parseArgs({ options }).values;
if (![undefined, "spool", "deduplication"].includes(without))
  throw new Error("--without takes spool or deduplication.");

const numbers = Object.fromEntries(Object.entries(counts).map(([name, text]) => [name, Number(text)]));
process.env.CAMPAIGN = JSON.stringify({ ...numbers, without, timescale });
await prepareTests();
await runSuite("campaign");
