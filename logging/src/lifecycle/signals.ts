const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * Runs `finish` at the first SIGINT or SIGTERM, and then lets the signal end the process, unless the application
 * listens for it too. Returns a function that stops listening.
 */
export function finishOnSignal(finish: () => Promise<unknown>): () => void {
  const stop = () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  const onSignal = async (signal: NodeJS.Signals) => {
    stop();
    const handledElsewhere = process.listenerCount(signal) > 0;
    await finish();
    if (!handledElsewhere) process.kill(process.pid, signal);
  };
  // First in line, so that the application's `once` listeners are still there to be counted.
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  return stop;
}
