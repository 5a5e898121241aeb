import { setTimeout as sleep } from "node:timers/promises";
import type { Capacity } from "./capacity.js";

const SAMPLE_MS = 200;
// Ingest that is busy for more of the time than this has no CPU to spare.
const SATURATED_SHARE = 0.8;
const MAX_WAIT_MS = 15_000;
const SMALL_STEP = 1 / 8;

/**
 * Makes background work yield to ingest. The function that it returns resolves when the next step may begin, to that
 * step's size as a share of a full one. While ingest is saturated it allows only a small step now and then.
 */
export function backgroundPace(capacity: Pick<Capacity, "busyMs">, wait = waitUnreferenced): () => Promise<number> {
  let busyMsSeen = capacity.busyMs;
  return async () => {
    if (capacity.busyMs === busyMsSeen) return 1;
    for (let waitedMs = 0; waitedMs < MAX_WAIT_MS; ) {
      const before = capacity.busyMs;
      const sampledMs = await wait(SAMPLE_MS);
      busyMsSeen = capacity.busyMs;
      if (busyMsSeen - before < sampledMs * SATURATED_SHARE) return 1;
      waitedMs += sampledMs;
    }
    return SMALL_STEP;
  };
}

/** Resolves to how long it really waited. */
async function waitUnreferenced(ms: number): Promise<number> {
  const startedAt = performance.now();
  await sleep(ms, undefined, { ref: false });
  return performance.now() - startedAt;
}
