import type { DiskUsage } from "../store/disk-usage.js";
import type { Micros } from "../time/micros.js";

/** The disk that all the entries, spans and points of one UTC day take. */
export interface DaySize {
  readonly day: Micros;
  readonly bytes: number;
}

/**
 * The size of each day that has data, oldest first. Rows that wait to be packed are left out, since their space will be
 * freed.
 */
export function daySizesOf({ services, signals }: DiskUsage): DaySize[] {
  const entries = services.map(({ day, bytes, waitingBytes }) => ({ day, bytes: bytes - waitingBytes }));
  const sizes = new Map<Micros, number>();
  for (const { day, bytes } of [...entries, ...signals]) sizes.set(day, (sizes.get(day) ?? 0) + bytes);
  return Array.from(sizes, ([day, bytes]) => ({ day, bytes })).sort((a, b) => a.day - b.day);
}
