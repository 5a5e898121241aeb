/** Resolves at the first signal that asks the process to end. Call it before starting anything that must be stopped. */
export function untilSignalled(): Promise<unknown> {
  return new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve).on("SIGHUP", resolve));
}
