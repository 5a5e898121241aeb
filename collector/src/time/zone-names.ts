import { AmbiguousTime } from "./ambiguous-time.js";
import { DAY, HOUR, type Micros } from "./micros.js";
import { Zone } from "./zone.js";

/** Each abbreviation's hours ahead of UTC. Further numbers are rare meanings, used only if the log's zone has them. */
const ABBREVIATIONS = new Map<string, number[]>(
  Object.entries({
    ...{ UTC: [0], GMT: [0], WET: [0], WEST: [1], BST: [1, 6], CET: [1], CEST: [2], MET: [1], MEST: [2] },
    ...{ MEZ: [1], MESZ: [2], EET: [2], EEST: [3], MSK: [3], TRT: [3] },
    ...{ WAT: [1], CAT: [2], SAST: [2], EAT: [3] },
    ...{ IDT: [3], IRST: [3.5], GST: [4, -2], PKT: [5], NPT: [5.75], ICT: [7], WIB: [7], WITA: [8], WIT: [9] },
    ...{ HKT: [8], SGT: [8], MYT: [8], PHT: [8], JST: [9], KST: [9] },
    ...{ AWST: [8], ACST: [9.5], ACDT: [10.5], AEST: [10], AEDT: [11], ChST: [10], NZST: [12], NZDT: [13] },
    ...{ NST: [-3.5], NDT: [-2.5], ADT: [-3], EST: [-5, 10], EDT: [-4], CDT: [-5, -4], MST: [-7], MDT: [-6] },
    ...{ PST: [-8, 8], PDT: [-7], AKST: [-9], AKDT: [-8], HST: [-10], HDT: [-9] },
    ...{ BRT: [-3], BRST: [-2], ART: [-3], UYT: [-3], CLT: [-4], CLST: [-3], VET: [-4], COT: [-5], PET: [-5] },
  }),
);

/** The abbreviations that have no usual meaning, each with the zones that write it and their hours ahead of UTC. */
const AMBIGUOUS = new Map(
  Object.entries<Record<string, number>>({
    CST: { "America/Chicago": -6, "Asia/Shanghai": 8, "America/Havana": -5 },
    IST: { "Asia/Kolkata": 5.5, "Europe/Dublin": 1, "Asia/Jerusalem": 2 },
    AST: { "America/Halifax": -4, "Asia/Riyadh": 3 },
    SST: { "Pacific/Pago_Pago": -11, "Asia/Singapore": 8 },
  }),
);

const ORDINARY_WORDS = new Set(["WET", "WEST", "MET", "CAT", "EAT", "WIT", "ART", "COT", "PET", "AST"]);
const AREA = "(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)";
const MAX_CACHED = 100;
const zones = new Map<string, Zone | undefined>();

/** A pattern for the zones' abbreviations and IANA names, in their own letter case. */
export const ZONE_NAME = String.raw`(?:${[...ABBREVIATIONS.keys(), ...AMBIGUOUS.keys()].join("|")}|${AREA}(?:/[A-Z][\w+-]{1,20}){1,2})(?![\w/-])`;

/** Whether an abbreviation could as well begin a sentence, as `WEST` could, in a log whose zone does not write it. */
export function mayBeWord(name: string, zone: Zone, near: Micros): boolean {
  return ORDINARY_WORDS.has(name) && hoursInZone(meaningsOf(name), zone, near) === undefined;
}

/**
 * The time at which clocks show `wall` in the zone of an abbreviation or an IANA name, if that is known. `zone` is the
 * log's own, which chooses among an abbreviation's meanings. Throws an {@link AmbiguousTime} where it cannot.
 */
export function fromNamedClock(wall: Micros, name: string, zone: Zone): Micros | undefined {
  if (name.includes("/")) return zoneNamed(name)?.fromWallClock(wall);
  const hours = hoursInZone(meaningsOf(name), zone, wall) ?? ABBREVIATIONS.get(name)?.[0];
  if (hours !== undefined) return wall - hours * HOUR;
  const writers = AMBIGUOUS.get(name);
  if (!writers) return undefined;
  throw new AmbiguousTime("zone", `The zone ${name} may be that of ${Object.keys(writers).join(", or of ")}.`);
}

function meaningsOf(name: string): number[] {
  return ABBREVIATIONS.get(name) ?? Object.values(AMBIGUOUS.get(name) ?? {});
}

/** Returns a zone's hours ahead of UTC in the winter and in the summer before a time. */
export function seasonalOffsetsOf(zone: Zone, time: Micros): [winter: number, summer: number] {
  const hours = [0, 120, 240].map((days) => zone.offsetAt(time - days * DAY) / HOUR);
  return [Math.min(...hours), Math.max(...hours)];
}

/** Picks the meaning that matches a zone. Winter is tried first, since Chicago's summer offset is Havana's CST. */
function hoursInZone(meanings: number[], zone: Zone, near: Micros): number | undefined {
  return seasonalOffsetsOf(zone, near).find((hours) => meanings.includes(hours));
}

function zoneNamed(name: string): Zone | undefined {
  if (zones.size >= MAX_CACHED) zones.clear();
  if (!zones.has(name)) zones.set(name, Zone.named(name));
  return zones.get(name);
}
