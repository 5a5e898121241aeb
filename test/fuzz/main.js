// The command behind `npm run fuzz`. It expects a checkout that is built.
import { parseArgs } from "node:util";
import { fuzzTarget } from "./campaign.js";
import { TARGETS } from "./targets/index.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    minutes: { type: "string", default: "5" },
    seed: { type: "string", default: String(Date.now() % 1e9) },
  },
});
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const seed = Number(values.seed);
const seconds = (Number(values.minutes) * 60) / names.length;
if (!names.every((name) => Object.hasOwn(TARGETS, name))) {
  throw new Error(`The targets are ${Object.keys(TARGETS).join(", ")}.`);
}
if (!Number.isInteger(seed) || !(seconds > 0)) throw new Error("--seed takes a whole number, and --minutes a number.");

console.log(`Seed ${seed}, ${seconds.toFixed(0)} s for each target.`);
for (const name of names) {
  const { totals, failures } = await fuzzTarget(name, { seed, seconds });
  const done = totals
    ? `${totals.cases} cases, ${totals.shapes} of them grown, ${totals.outcomes} outcomes`
    : "cut short";
  console.log(`${name}: ${done}, ${failures.length} failing inputs`);
  for (const { shape, error } of failures) console.log(`  ${JSON.stringify(shape)}\n  ${error}\n`);
  if (failures.length > 0) process.exitCode = 1;
}
