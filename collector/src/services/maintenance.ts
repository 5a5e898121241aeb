import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { ANNOUNCE_MS } from "../cluster/subscriptions.js";
import { backgroundPace } from "../load/background-pace.js";
import type { Services } from "./services.js";

const log = makeLogger("logferry.maintenance");

/** Starts the work that a collector does again and again. Returns a function that stops it. */
export function startMaintenance({
  store,
  capacity,
  credentialCheck,
  bus,
  subscriptions,
  clients,
  levels,
}: Services): () => void {
  void bus.publish("joined", {});
  const pace = backgroundPace(capacity);
  const stops = [
    // Stats are exact without this. The interval only bounds how many pending counts a read must add up.
    repeat("Maintenance", 10_000, () => store.maintain()),
    repeat("Sealing", 4000, () => store.seal({ pace })),
    // Changes are announced on the bus. This finds credentials that have expired, and announcements that were missed.
    repeat("The review of credentials", 2000, () => credentialCheck.review()),
    repeat("Sharing the list of clients", 2000, () => levels.tell([]).then(() => clients.share())),
    repeat("Announcing subscriptions", ANNOUNCE_MS, () => subscriptions.announce()),
  ];
  return () => {
    for (const stop of stops) stop();
  };
}

function repeat(name: string, intervalMs: number, work: () => Promise<void>): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  let failing = false;
  const run = async () => {
    try {
      await work();
      failing = false;
    } catch (error) {
      if (!failing && !stopped) log.warn("%s failed, and will be tried again. %s", name, messageOf(error));
      failing = true;
    }
    if (!stopped) timer = setTimeout(run, intervalMs).unref();
  };
  void run();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
