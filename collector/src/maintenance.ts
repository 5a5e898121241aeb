import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import type { Store } from "./store/store.js";

const log = makeLogger("logferry.maintenance");

// Stats do not wait for maintenance, so this only bounds how much a read of them has to add up.
const INTERVAL_MS = 10_000;

/** Maintains a store now and then again and again. Returns a function that stops it. */
export function startMaintenance(store: Store): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  let failing = false;
  const run = async () => {
    try {
      await store.maintain();
      failing = false;
    } catch (error) {
      if (!failing && !stopped) log.warn("Maintenance failed, and will be tried again. %s", messageOf(error));
      failing = true;
    }
    if (!stopped) timer = setTimeout(run, INTERVAL_MS).unref();
  };
  void run();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
