import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Snapshot } from "./snapshot.js";

/** Where in the table some rows lie. */
export interface RowLocations {
  readonly ranges: readonly TimeRange[];
  /** Exact times. */
  readonly exactTimes: readonly Micros[];
  /** Undefined if they may be any service's. */
  readonly services: readonly string[] | undefined;
}

/** Where the rows lie that are not sealed yet. */
export function unsealedLocations({ unsealed }: Snapshot): RowLocations {
  return { ...unsealed, exactTimes: [] };
}

/** The union of two sets of locations. */
export function joinLocations(one: RowLocations, other: RowLocations): RowLocations {
  return {
    ranges: [...one.ranges, ...other.ranges],
    exactTimes: [...one.exactTimes, ...other.exactTimes],
    services: one.services && other.services && [...new Set([...one.services, ...other.services])],
  };
}
