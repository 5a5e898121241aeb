// Takes a sample of a selection that is spread over its time. The time is cut into stretches with about equal numbers
// of entries, and the newest few of each stand for it. A store finds those without reading the others.
import type { LogEntry } from "@logferry/telemetry";
import type { Selection, Store } from "../store/store.js";
import type { Stretch } from "../time/stretch.js";
import { stepFor } from "./steps.js";

const SAMPLE_ENTRIES = 4000;
const STRETCHES = 20;

/** Some entries, each of which stands for `weight` entries of the selection. */
export interface SamplePart {
  readonly entries: readonly LogEntry[];
  readonly weight: number;
}

/** Gives a sample in parts, so that few entries are in memory at once. A small selection is given whole. */
export async function* sampleOf(store: Store, selection: Selection): AsyncGenerator<SamplePart> {
  const slots = await slotsOf(store, selection);
  const total = slots.reduce((sum, { count }) => sum + count, 0);
  for (const { from, to, count } of joined(slots, total <= SAMPLE_ENTRIES ? total : total / STRETCHES)) {
    const limit = Math.min(Math.ceil((SAMPLE_ENTRIES * count) / total), count);
    const { entries } = await store.findLogs({ ...selection, from, to, order: "desc", limit });
    if (entries.length > 0) yield { entries, weight: count / entries.length };
  }
}

type Slot = Stretch & { readonly count: number };

async function slotsOf(store: Store, selection: Selection): Promise<Slot[]> {
  const step = stepFor(selection, undefined);
  const counts = new Map<number, number>();
  for (const { start, count } of await store.countSlots(selection, step))
    counts.set(start, (counts.get(start) ?? 0) + count);
  return Array.from(counts, ([start, count]) => ({
    from: Math.max(start, selection.from),
    to: Math.min(start + step, selection.to),
    count,
  })).sort((a, b) => a.from - b.from);
}

/** Joins neighbours until each has enough entries. */
function joined(slots: readonly Slot[], enough: number): Slot[] {
  const stretches: Slot[] = [];
  for (const slot of slots) {
    const last = stretches.at(-1);
    if (last && last.count < enough)
      stretches[stretches.length - 1] = { ...last, to: slot.to, count: last.count + slot.count };
    else stretches.push(slot);
  }
  return stretches;
}
