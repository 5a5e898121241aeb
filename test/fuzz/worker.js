// Runs one target's fuzzer in a thread, so that the campaign outlives a case that hangs or fills the heap.
import { parentPort, workerData } from "node:worker_threads";
import { Fuzzer } from "./fuzzer.js";
import { TARGETS } from "./targets/index.js";

const { name, seed, seconds, current } = workerData;
const header = new Int32Array(current, 0, 2);
const text = Buffer.from(current, header.byteLength);

/** Leaves the number of the case, and its shape, where the campaign can read them. */
function announce(shape) {
  header[0]++;
  header[1] = text.write(JSON.stringify(shape));
}

const fuzzer = new Fuzzer(await TARGETS[name](), seed);
for (const deadline = performance.now() + seconds * 1000; performance.now() < deadline; ) {
  const failure = await fuzzer.step(announce);
  if (failure) parentPort.postMessage({ failure });
}
parentPort.postMessage({ totals: { cases: fuzzer.cases, shapes: fuzzer.shapes, outcomes: fuzzer.outcomes.size } });
