import type { Sink } from "@logferry/logging";
import { setImmediate } from "@logferry/logging/internal";

/** A platform's function that keeps the process running until a promise settles, also after the response has gone. */
export type WaitUntil = (promise: Promise<unknown>) => void;

/** A sink that, in each turn in which something is logged, hands the platform a promise of its delivery. */
export function waitingSink(waitUntil: WaitUntil, flush: () => Promise<void>): Sink {
  let delivered: Promise<void> | undefined;
  const deliverSoon = async () => {
    await new Promise((resolve) => setImmediate(resolve));
    delivered = undefined;
    await flush();
  };
  return {
    name: "waitUntil",
    write() {
      if (delivered) return;
      delivered = deliverSoon();
      // Called synchronously, since the platform finds the request from the context of the call.
      waitUntil(delivered);
    },
  };
}
