const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * Shuts down at the first SIGINT or SIGTERM, and then lets the signal end the process. An application that listens for
 * it too has more to log, so then this only flushes. Returns a function that stops listening.
 */
export function finishOnSignal(manager: Record<"flush" | "shutdown", () => Promise<unknown>>): () => void {
  const stop = () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  const onSignal = async (signal: NodeJS.Signals) => {
    stop();
    if (process.listenerCount(signal) > 0) return void manager.flush();
    await manager.shutdown();
    process.kill(process.pid, signal);
  };
  // First in line, so that the application's `once` listeners are still there to be counted.
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  return stop;
}
