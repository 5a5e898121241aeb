import { parseIso } from "../time/known-formats.js";
import { DAY, floorTo, type Micros, now, parseDuration } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import type { ParameterType } from "./parameters.js";

/** Later than any entry, and still exactly representable in microseconds. */
export const END_OF_TIME: Micros = Date.UTC(2200, 0, 1) * 1000;

const SPELLED_AGE = /^(\d+) ?(s(?=ec)|m(?=in)|h(?=our)|d(?=ay)|w(?=eek))(?:ec|econd|in|inute|our|ay|eek)s?(?: ago)?$/;

/** A point in time, written as a timestamp or an age. A timestamp without an offset is in the request's time zone. */
export const moment: ParameterType<(zone: Zone) => Micros> = {
  expected: "an ISO 8601 time such as 2026-01-15T10:30:00Z, an age such as 15m, 12h or 7d, or now, today or yesterday",
  schema: { type: "string" },
  parse: (value) => {
    if (typeof value !== "string") return undefined;
    const age = ageOf(value);
    if (age !== undefined) return () => Math.max(now() - age, 0);
    if (value === "today" || value === "yesterday") return (zone) => midnight(zone, value === "today" ? 0 : 1);
    // A plus that was not escaped arrives from a URL as a space.
    const written = value.replace(/(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$/, "$1+$2");
    if (parseIso(written, Zone.utc) === undefined) return undefined;
    return (zone) => Math.min(Math.max(parseIso(written, zone) ?? 0, 0), END_OF_TIME);
  },
};

/** Parses an age, including the forms that Docker and journalctl accept: `1h30m` and `2 hours ago`. */
function ageOf(text: string): Micros | undefined {
  if (text === "now") return 0;
  const parts = text
    .replace(/^-/, "")
    .replace(SPELLED_AGE, "$1$2")
    .split(/(?<=[a-z])(?=\d)/)
    .map(parseDuration);
  return parts.includes(undefined) ? undefined : parts.reduce((sum: Micros, part) => sum + (part ?? 0), 0);
}

function midnight(zone: Zone, daysAgo: number): Micros {
  return zone.fromWallClock(floorTo(DAY, now() + zone.offsetAt(now())) - daysAgo * DAY);
}
