import type { Sink } from "../../logging/index.js";
/** A platform's function that keeps the process running until a promise settles, also after the response has gone. */
export type WaitUntil = (promise: Promise<unknown>) => void;
/** A sink that, in each turn in which something is logged, hands the platform a promise of its delivery. */
export declare function waitingSink(waitUntil: WaitUntil, flush: () => Promise<void>): Sink;
