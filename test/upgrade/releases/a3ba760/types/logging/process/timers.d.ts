import timers from "node:timers";
/** Node's own timers. */
export declare const { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout }: typeof timers;
/** `process.nextTick` as it is when Logferry loads. Jest may have replaced it by then, so no flush may depend on it. */
export declare const { nextTick }: NodeJS.Process;
/** Milliseconds on a clock that is never set back. */
export declare const monotonicNow: () => number;
