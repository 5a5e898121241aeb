import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { ANNOUNCE_MS } from "../cluster/subscriptions.js";
import { backgroundPace } from "../load/background-pace.js";
import type { Services } from "./services.js";

const log = makeLogger("logferry.maintenance");

/** Starts the periodic maintenance tasks. Returns a function that stops them. */
export function startMaintenance({
  storeMaintenance,
  metrics,
  capacity,
  credentialCheck,
  bus,
  subscriptions,
  clients,
  levels,
  disk,
  activeRules,
  sweeper,
  scheduler,
}: Services): () => void {
  void bus.publish("joined", {});
  const yieldToIngest = backgroundPace(capacity);
  const pace = async () => Math.min(await yieldToIngest(), await disk.paceSealing());
  const every = (intervalMs: number, task: string, work: () => Promise<void>) =>
    repeat(task, intervalMs, () => metrics.watchTask(task, work()));
  // The task names are released: they appear in /api/v1/status and as metric labels.
  const stops = [
    // Stats are exact without this. The interval only bounds how many pending counts a read must add up.
    every(10_000, "maintenance", () => storeMaintenance.maintain()),
    every(4000, "sealing", () => storeMaintenance.seal({ pace })),
    every(5000, "retention", () => sweeper.sweep()),
    every(5000, "disk", () => disk.trim()),
    every(5000, "rules", () => activeRules.load().then(() => activeRules.saveCounts())),
    // Changes are announced on the bus. This finds credentials that have expired, and announcements that were missed.
    every(2000, "credentials", () => credentialCheck.revalidate()),
    every(2000, "clients", () => levels.sendTo([]).then(() => clients.publish())),
    every(500, "alerts", () => scheduler.evaluateDue()),
    every(500, "notices", () => scheduler.sendNotifications()),
    every(ANNOUNCE_MS, "subscriptions", () => subscriptions.announce()),
  ];
  if (disk.gate) stops.push(every(1000, "volume", () => disk.watchVolume()));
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
      if (!failing && !stopped)
        log.warn("The periodic task %s failed, and will be tried again. %s", name, messageOf(error));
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
