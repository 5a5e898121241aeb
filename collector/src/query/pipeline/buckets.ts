import { DAY, floorTo, HOUR, type Micros, now } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { Zone } from "../../time/zone.js";

const WEEK = 7 * DAY;
const FIRST_MONDAY = 4 * DAY;
// No zone has moved its clocks by more.
const LONGEST_CHANGE = DAY;

/** The part of a range in which there can be entries. None lies more than a day ahead. */
export function upToTomorrow({ from, to }: TimeRange): TimeRange {
  return { from, to: Math.max(from, Math.min(to, now() + 2 * DAY)) };
}

/**
 * Where the buckets of a range begin, and then where the last one ends. They begin at multiples of `step` on the zone's
 * clocks, and weeks on a Monday. Where the clocks go back, an hour has its buckets twice, and a longer bucket grows.
 */
export function bucketEdges(range: TimeRange, step: Micros, zone: Zone): Micros[] {
  const origin = step % WEEK === 0 ? FIRST_MONDAY : 0;
  const margin = step > HOUR ? step + LONGEST_CHANGE : 2 * step;
  const end = range.to + margin;
  const offsets = zone.offsetsDuring(range.from - margin, end);
  const edges: Micros[] = [];
  let latestOnClocks = -Infinity;
  for (const [index, { from: changedAt, offset }] of offsets.entries()) {
    const from = Math.max(changedAt, range.from - margin);
    const to = offsets[index + 1]?.from ?? end;
    for (let onClocks = floorTo(step, from + offset - origin) + origin; onClocks - offset < to; onClocks += step) {
      const isNew = onClocks > latestOnClocks || (step <= HOUR && onClocks - offset >= from);
      // The clocks may skip the moment at which a bucket would begin.
      if (isNew) edges.push(Math.max(onClocks - offset, from));
      latestOnClocks = step <= HOUR ? onClocks : Math.max(latestOnClocks, onClocks);
    }
  }
  const first = edges.findLastIndex((edge) => edge <= range.from);
  const last = edges.findIndex((edge) => edge >= range.to && edge > range.from);
  return edges.slice(first, last + 1);
}
