// Prints how long it takes from a flush of one record to its acknowledgement.
import { quantile, timed } from "../support/measure.js";
import { logferry } from "./loggers.js";

const { count, ...settings } = JSON.parse(process.argv[2]);
const { channel, flush, end } = await logferry({ spool: true, ...settings });
const times = [];
for (let n = 0; n < count; n++) {
  channel("app").info({ n }, "one record");
  times.push((await timed(flush)).ms);
}
await end();
console.log(JSON.stringify({ medianMs: quantile(times, 0.5), slowMs: quantile(times, 0.99) }));
