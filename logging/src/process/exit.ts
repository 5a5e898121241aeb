import { shared } from "./shared.js";

// One listener serves every manager and exporter, since Node warns of a leak at the eleventh.
const exit = shared("exit", () => ({ steps: new Set<() => void>(), begun: false, listener: runSteps }));

function runSteps(): void {
  exit.begun = true;
  for (const step of exit.steps) step();
}

/** Runs a step when the process exits, also for an uncaught exception. Returns a function that cancels it. */
export function atExit(step: () => void): () => void {
  if (exit.steps.size === 0) process.on("exit", exit.listener);
  exit.steps.add(step);
  return () => {
    exit.steps.delete(step);
    if (exit.steps.size === 0) process.off("exit", exit.listener);
  };
}

/** Whether the process is exiting. Its later `exit` listeners may still log, but the event loop will not turn again. */
export function isExiting(): boolean {
  return exit.begun;
}
