import type { Micros } from "../../../time/micros.js";
import type { SizedRange } from "../engine.js";
import { holds } from "../partitions/partitions.js";

/** Divides each partition's disk space among the items of its days, in proportion to their weights. */
export function apportion<Item extends { readonly day: Micros }>(
  partitions: readonly SizedRange[],
  items: readonly Item[],
  weightOf: (item: Item) => number,
): Map<Item, number> {
  const shares = new Map<Item, number>();
  for (const partition of partitions) {
    const within = items.filter(({ day }) => holds(partition, day));
    const total = within.reduce((sum, item) => sum + weightOf(item), 0);
    if (total <= 0) continue;
    for (const item of within) shares.set(item, Math.round((partition.bytes * weightOf(item)) / total));
  }
  return shares;
}
