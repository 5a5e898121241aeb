import { AsyncLocalStorage } from "node:async_hooks";
import { current, type Route } from "./logger/route.js";
import { addFallbackRoute, removeRoute } from "./logger/routing.js";
import { shared } from "./process/shared.js";
import { parseJson } from "./record/json.js";
import type { LogRecord } from "./record/record.js";

/** The recordings that enclose the current call, outermost first. */
const recordings = shared("recordings", () => new AsyncLocalStorage<LogRecord[][]>());

/**
 * Runs `work`, and resolves to the records that it logged. Concurrent tests each get their own records. The work
 * receives the same array, which fills as it runs.
 *
 * The active lifecycle manager decides the levels and the redaction, and gets the records too. Without a manager,
 * every level is recorded.
 */
export async function recordLogs(work: (records: readonly LogRecord[]) => unknown): Promise<LogRecord[]> {
  const records: LogRecord[] = [];
  const everyLevel: Route = {
    levels: new Map([["", "trace"]]),
    redaction: undefined,
    service: "",
    write() {},
    async flush() {},
  };
  current.observe = addToRecordings;
  addFallbackRoute(everyLevel);
  try {
    await recordings.run([...(recordings.getStore() ?? []), records], work, records);
    // Return a copy, so that anything the work left running cannot add to it.
    return [...records];
  } finally {
    removeRoute(everyLevel);
  }
}

function addToRecordings(line: string): void {
  for (const records of recordings.getStore() ?? []) records.push(parseJson(line) as LogRecord);
}
