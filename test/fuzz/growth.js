import { inputOf } from "./shapes.js";

// Twice the largest, in each of two places, is still within the limit of a record.
const SIZES = [0.75, 3, 12, 48, 192].map((kilobytes) => kilobytes * 1024);
// Four times the input costs a linear parser four times as much, and a quadratic one sixteen times.
const MAX_RATIO_A_BYTE = 2.4;
// Outgrowing a cache or the heap raises the cost of a byte once, whereas a bug raises it at every doubling.
const MAX_RATIO_WHEN_DOUBLED = 1.5;
const CLEARLY_SLOW_MS = 1000;
// Below this, timers and the garbage collector outweigh the parser.
const MEASURABLE_MS = 80;
// A run that is faster than this at its size has no quadratic part that would matter at the record size limit.
const FAST_MS = new Map([
  [12 * 1024, 1],
  [48 * 1024, 8],
]);
const CONFIRMATIONS = 3;

/** CPU time, which other processes do not add to, and the bytes that the run read or had to write. */
async function measure(target, input) {
  const before = process.cpuUsage();
  const { outcome, copiedBytes = 0 } = await target.run(input);
  const { user, system } = process.cpuUsage(before);
  return { outcome, ms: (user + system) / 1000, bytes: input.length + copiedBytes };
}

function growsTooFast(small, large, maxRatio = MAX_RATIO_A_BYTE) {
  return large.ms > MEASURABLE_MS && large.ms / large.bytes > (maxRatio * small.ms) / small.bytes;
}

async function fastestOf(target, input) {
  const runs = [];
  for (let run = 0; run < CONFIRMATIONS; run++) runs.push(await measure(target, input));
  return runs.sort((a, b) => a.ms - b.ms)[0];
}

/** Runs an input of a few kilobytes. Throws if it is still slow, as when a parser allocates a length that it claims. */
export async function runShort(target, input) {
  const first = await measure(target, input);
  const { ms } = first.ms > MEASURABLE_MS ? await fastestOf(target, input) : first;
  if (ms > MEASURABLE_MS) throw new Error(`A short input is slow: ${input.length} bytes took ${ms.toFixed(1)} ms.`);
  return first;
}

/** Runs a shape at rising sizes. Throws if its time grows faster than it does, and whatever the target throws. */
export async function checkGrowth(target, shape) {
  let before;
  for (const size of SIZES) {
    const input = inputOf(shape, size);
    const now = await measure(target, input);
    if (before && growsTooFast(before, now)) {
      const small = await fastestOf(target, inputOf(shape, size / 4));
      const large = await fastestOf(target, input);
      const keepsGrowing = async () =>
        growsTooFast(large, await fastestOf(target, inputOf(shape, size * 2)), MAX_RATIO_WHEN_DOUBLED);
      if (growsTooFast(small, large) && (large.ms > CLEARLY_SLOW_MS || (await keepsGrowing()))) {
        const [first, second] = [small, large].map(({ bytes, ms }) => `${bytes} bytes took ${ms.toFixed(1)} ms`);
        throw new Error(`The time grows faster than the input: ${first}, and ${second}.`);
      }
    }
    if (now.ms > MEASURABLE_MS || now.ms < (FAST_MS.get(size) ?? 0)) return;
    before = now;
  }
}
