import { DAY, floorTo, HOUR, type Micros, now } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { Zone } from "../../time/zone.js";

const WEEK = 7 * DAY;
const FIRST_MONDAY = 4 * DAY;
// No time zone has ever changed its offset by more.
const MAX_OFFSET_CHANGE = DAY;

/** Clips a range to where entries can exist. No entry is dated more than a day ahead. */
export function upToTomorrow({ from, to }: TimeRange): TimeRange {
  return { from, to: Math.max(from, Math.min(to, now() + 2 * DAY)) };
}

/**
 * Returns the start of each bucket of a range, and then the end of the last. Buckets start at multiples of `step` in
 * the zone's local time, and weeks start on Monday. When the clocks go back, buckets of up to an hour repeat, and a
 * longer bucket is extended.
 */
export function bucketEdges(range: TimeRange, step: Micros, zone: Zone): Micros[] {
  const origin = step % WEEK === 0 ? FIRST_MONDAY : 0;
  const margin = step > HOUR ? step + MAX_OFFSET_CHANGE : 2 * step;
  const end = range.to + margin;
  const offsets = zone.offsetsDuring(range.from - margin, end);
  const edges: Micros[] = [];
  let latestLocalTime = -Infinity;
  for (const [index, { from: changedAt, offset }] of offsets.entries()) {
    const from = Math.max(changedAt, range.from - margin);
    const to = offsets[index + 1]?.from ?? end;
    for (let localTime = floorTo(step, from + offset - origin) + origin; localTime - offset < to; localTime += step) {
      const isNew = localTime > latestLocalTime || (step <= HOUR && localTime - offset >= from);
      // The clocks may skip the moment at which a bucket would begin.
      if (isNew) edges.push(Math.max(localTime - offset, from));
      latestLocalTime = step <= HOUR ? localTime : Math.max(latestLocalTime, localTime);
    }
  }
  const first = edges.findLastIndex((edge) => edge <= range.from);
  const last = edges.findIndex((edge) => edge >= range.to && edge > range.from);
  return edges.slice(first, last + 1);
}
