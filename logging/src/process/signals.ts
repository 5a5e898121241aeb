import { shared } from "./shared.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

type Manager = Record<"flush" | "shutdown", () => Promise<unknown>>;

const signals = shared("signals", () => ({ managers: new Set<Manager>(), listener: onSignal }));

/**
 * Shuts down on the first SIGINT or SIGTERM, and then lets the signal end the process. If the application also listens
 * for the signal, it may have more to log, so this only flushes. Returns a function that stops listening.
 */
export function finishOnSignal(manager: Manager): () => void {
  if (signals.managers.size === 0) {
    // Prepended, so that the application's `once` listeners can still be counted.
    for (const signal of SIGNALS) process.prependListener(signal, signals.listener);
  }
  signals.managers.add(manager);
  return () => {
    signals.managers.delete(manager);
    if (signals.managers.size === 0) stopListening();
  };
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, signals.listener);
}

async function onSignal(signal: NodeJS.Signals): Promise<void> {
  const managers = [...signals.managers];
  signals.managers.clear();
  stopListening();
  if (process.listenerCount(signal) > 0) {
    for (const manager of managers) void manager.flush();
    return;
  }
  await Promise.all(managers.map((manager) => manager.shutdown()));
  process.kill(process.pid, signal);
}
