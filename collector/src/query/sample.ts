// Takes a stratified sample of a selection. Its time range is split into strata with about equal numbers of entries,
// and the newest few of each stratum represent it. A store finds those without reading the others.
import type { LogEntry } from "@logferry/telemetry";
import type { LogReader, Selection } from "../store/reader.js";
import { SECOND } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { Zone } from "../time/zone.js";
import { parsePipeline } from "./pipeline/parse-pipeline.js";
import { runPipeline } from "./pipeline/pipelines.js";

const SAMPLE_ENTRIES = 4000;
const STRATA = 20;

/** A time range, and how many entries of a selection are in it. */
export interface Slot extends TimeRange {
  readonly count: number;
}

/** Some entries, each of which stands for `weight` entries of the selection. */
export interface SamplePart {
  readonly entries: readonly LogEntry[];
  readonly weight: number;
}

/** Yields a sample in parts, so that few entries are in memory at once. A small selection is returned in full. */
export async function* sampleOf(
  reader: LogReader,
  selection: Selection,
  slots: readonly Slot[],
): AsyncGenerator<SamplePart> {
  const total = slots.reduce((sum, { count }) => sum + count, 0);
  for (const { from, to, count } of mergeSlots(slots, total <= SAMPLE_ENTRIES ? total : total / STRATA)) {
    const limit = Math.min(Math.ceil((SAMPLE_ENTRIES * count) / total), count);
    const { entries } = await reader.findLogs({ ...selection, from, to, order: "desc", limit });
    if (entries.length > 0) yield { entries, weight: count / entries.length };
  }
}

/** Counts a selection over time. Two selections of one range get slots with the same starts. */
export async function slotsOf(reader: LogReader, selection: Selection): Promise<Slot[]> {
  const { rows, step_seconds } = await runPipeline(
    reader,
    parsePipeline("| stats count() every auto", selection, "logs", Zone.utc),
  );
  return rows.map(({ time, count }) => {
    const start = Date.parse(String(time)) * 1000;
    const end = start + (step_seconds ?? 0) * SECOND;
    return { from: Math.max(start, selection.from), to: Math.min(end, selection.to), count: Number(count) };
  });
}

/** Subtracts the counts of `taken` from the matching slots of `all`, and drops the slots that become empty. */
export function subtractSlots(all: readonly Slot[], taken: readonly Slot[]): Slot[] {
  const counts = new Map(taken.map(({ from, count }) => [from, count]));
  return all
    .map((slot) => ({ ...slot, count: slot.count - (counts.get(slot.from) ?? 0) }))
    .filter(({ count }) => count > 0);
}

/** Merges adjacent slots until each has at least `minCount` entries. The last may have fewer. */
export function mergeSlots(slots: readonly Slot[], minCount: number): Slot[] {
  const merged: Slot[] = [];
  for (const slot of slots) {
    const last = merged.at(-1);
    if (last && last.count < minCount)
      merged[merged.length - 1] = { ...last, to: slot.to, count: last.count + slot.count };
    else merged.push(slot);
  }
  return merged;
}
