import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Snapshot } from "./snapshot.js";

/** Where in the table some rows lie. */
export interface RowPlaces {
  readonly stretches: readonly TimeRange[];
  /** Exact times. */
  readonly instants: readonly Micros[];
  /** Undefined if they may be any service's. */
  readonly services: readonly string[] | undefined;
}

/** Where the rows lie that no block knows of. */
export function unsealedPlaces({ unsealed }: Snapshot): RowPlaces {
  return { ...unsealed, instants: [] };
}

/** The places of two sets of rows. */
export function joinPlaces(one: RowPlaces, other: RowPlaces): RowPlaces {
  return {
    stretches: [...one.stretches, ...other.stretches],
    instants: [...one.instants, ...other.instants],
    services: one.services && other.services && [...new Set([...one.services, ...other.services])],
  };
}
