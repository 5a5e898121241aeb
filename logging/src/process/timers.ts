// Test runners replace the global timers with fake ones. Timeouts and delivery need the real ones.
import { performance } from "node:perf_hooks";
import timers from "node:timers";

/** Node's own timers. */
export const { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } = timers;

/** `process.nextTick` as it is when Logferry loads. Jest may have replaced it by then, so no flush may depend on it. */
export const { nextTick } = process;

/** Milliseconds on a clock that is never set back. */
export const monotonicNow: () => number = performance.now.bind(performance);
