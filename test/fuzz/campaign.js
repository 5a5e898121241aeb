import { Worker } from "node:worker_threads";

const HEAP_MB = 512;
const HANG_CPU_SECONDS = 30;

/** Fuzzes a target for some time. Resolves to its totals, and to one failing input for each kind of failure. */
export function fuzzTarget(name, { seed, seconds }) {
  const current = new SharedArrayBuffer(2 ** 20);
  const header = new Int32Array(current, 0, 2);
  const worker = new Worker(new URL("worker.js", import.meta.url), {
    workerData: { name, seed, seconds, current },
    // A worker's stack is four times the main thread's by default, which would hide an overflow.
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB, stackSizeMb: 1 },
  });
  const failures = new Map();
  const add = (failure) => {
    const kind = failure.error.replace(/\d+/g, "0").split("\n", 2).join();
    if (!failures.has(kind)) failures.set(kind, failure);
  };
  const blameCurrentCase = (error) => {
    const shape = JSON.parse(Buffer.from(current, header.byteLength, header[1]).toString() || "[]");
    add({ shape, error });
  };

  let watched = { number: 0, since: process.cpuUsage() };
  const watchdog = setInterval(() => {
    if (header[0] !== watched.number) watched = { number: header[0], since: process.cpuUsage() };
    if (process.cpuUsage(watched.since).user < HANG_CPU_SECONDS * 1e6) return;
    blameCurrentCase(`It did not end in ${HANG_CPU_SECONDS} seconds of CPU time.`);
    void worker.terminate();
  }, 1000);

  let totals;
  worker.on("message", (message) => {
    if (message.failure) add(message.failure);
    else totals = message.totals;
  });
  worker.on("error", (error) => blameCurrentCase(String(error.stack)));
  return new Promise((resolve) => {
    worker.on("exit", () => {
      clearInterval(watchdog);
      resolve({ totals, failures: [...failures.values()] });
    });
  });
}
