// Loaded into a collector with --import. It measures the longest run of CPU work between two turns of the event
// loop, which is how long a health check would wait on an idle machine. Each line on standard input asks for the
// longest since the previous line, which is printed on standard error.
import { existsSync, readFileSync } from "node:fs";

const SCHEDULER_FILE = "/proc/thread-self/schedstat";

/** Where the system does not report a thread's CPU time, we use the process's, which is an upper bound. */
const cpuMs = existsSync(SCHEDULER_FILE)
  ? () => Number.parseInt(readFileSync(SCHEDULER_FILE, "latin1"), 10) / 1e6
  : () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

let last = cpuMs();
let longest = 0;

function sample() {
  const now = cpuMs();
  longest = Math.max(longest, now - last);
  last = now;
}

setInterval(sample, 5).unref();
process.stdin.unref().on("data", () => {
  sample();
  process.stderr.write(`longest stall: ${Math.round(longest)}\n`);
  longest = 0;
});
