import { keptSince } from "../store/retention.js";
import { DAY, floorTo, HOUR, type Micros } from "../time/micros.js";
import { sumOfBytes } from "../values/bytes.js";
import type { DaySize } from "./days.js";

const RECENT = 7 * DAY;
const MAX_DAYS = 3650;

/**
 * The recent growth in bytes per day. `oldest` is the time of the oldest entry, which matters in a store under a week
 * old.
 */
export function bytesPerDay(days: readonly DaySize[], oldest: Micros, now: Micros): number {
  const since = floorTo(DAY, now - RECENT);
  const elapsed = Math.max(now - Math.max(since, oldest), HOUR);
  return Math.round((sumOfBytes(days.filter(({ day }) => day >= since)) * DAY) / elapsed);
}

/** What a forecast starts from. */
export interface Growth {
  readonly days: readonly DaySize[];
  readonly bytesPerDay: number;
  readonly retentionDays: number;
  readonly roomBytes: number;
}

/** In how many whole days the free space runs out, allowing for old days that expire. Null if not within ten years. */
export function daysUntilFull({ days, bytesPerDay, retentionDays, roomBytes }: Growth, now: Micros): number | null {
  const today = floorTo(DAY, now);
  const stored = new Map(days.map(({ day, bytes }) => [day, bytes]));
  let room = roomBytes;
  for (let ahead = 0; ahead < MAX_DAYS; ahead++) {
    room -= bytesPerDay;
    if (room <= 0) return ahead;
    if (retentionDays === Infinity) continue;
    const expiring = keptSince(retentionDays, now + ahead * DAY);
    room += expiring >= today ? bytesPerDay : (stored.get(expiring) ?? 0);
  }
  return null;
}
