import { setTimeout as sleep } from "node:timers/promises";
import type { Capacity } from "./capacity.js";

const SAMPLE_MS = 150;
// Senders at full speed keep ingest busy nearly all the time. Senders at a fixed rate leave idle gaps.
const SATURATED_SHARE = 0.92;
const MAX_WAIT_MS = 15_000;
const SMALL_STEP = 1 / 8;

const CLOCK = { now: () => performance.now(), sleep: (ms: number) => sleep(ms, undefined, { ref: false }) };

/**
 * Makes background work yield to ingest. The returned function resolves when the next step may begin, to that step's
 * size as a fraction of a full step. While ingest is saturated, it allows only an occasional small step.
 */
export function backgroundPace(
  capacity: Pick<Capacity, "busyMs">,
  clock = CLOCK,
): (maxWaitMs?: number) => Promise<number> {
  let busyMsSeen = capacity.busyMs;
  return async (maxWaitMs = MAX_WAIT_MS) => {
    if (capacity.busyMs === busyMsSeen) return 1;
    for (const startedAt = clock.now(); clock.now() - startedAt < maxWaitMs; ) {
      const sampledAt = clock.now();
      const busyMsBefore = capacity.busyMs;
      await clock.sleep(SAMPLE_MS);
      busyMsSeen = capacity.busyMs;
      if (busyMsSeen - busyMsBefore < (clock.now() - sampledAt) * SATURATED_SHARE) return 1;
    }
    return SMALL_STEP;
  };
}
