import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import { DAY, HOUR, MINUTE, type Micros, SECOND } from "../time/micros.js";

const WANTED_BUCKETS = 120;
const ROUND_STEPS = [
  ...[0.01, 0.1, 0.5, 1, 2, 5, 10, 30].map((seconds) => seconds * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 7, 30, 365].map((days) => days * DAY),
];

/** Returns the length of a chart's buckets: `wanted`, or else a round length that suits the range. */
export function stepFor({ from, to }: { from: Micros; to: Micros }, wanted: Micros | undefined, minStep = 0): Micros {
  const step =
    wanted ?? ROUND_STEPS.find((round) => round >= Math.max((to - from) / WANTED_BUCKETS, minStep)) ?? 365 * DAY;
  if ((to - from) / step <= LIMITS.buckets) return step;
  throw new CollectorError(
    "invalid",
    `The range has more buckets than the limit of ${LIMITS.buckets}. Pass a longer step.`,
  );
}
