import type { Micros } from "../../../time/micros.js";
import type { SizedRange } from "../engine.js";
import { holds } from "../partitions/partitions.js";

/** Shares the disk of each partition among the things of its days, by their weights. */
export function apportion<Thing extends { readonly day: Micros }>(
  partitions: readonly SizedRange[],
  things: readonly Thing[],
  weightOf: (thing: Thing) => number,
): Map<Thing, number> {
  const shares = new Map<Thing, number>();
  for (const partition of partitions) {
    const within = things.filter(({ day }) => holds(partition, day));
    const total = within.reduce((sum, thing) => sum + weightOf(thing), 0);
    if (total <= 0) continue;
    for (const thing of within) shares.set(thing, Math.round((partition.bytes * weightOf(thing)) / total));
  }
  return shares;
}
