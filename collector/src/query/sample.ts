// Takes a sample of a selection that is spread over its time. The time is cut into stretches with about equal numbers
// of entries, and the newest few of each stand for it. A store finds those without reading the others.
import type { LogEntry } from "@logferry/telemetry";
import type { LogReader, Selection } from "../store/reader.js";
import { SECOND } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { Zone } from "../time/zone.js";
import { parsePipeline } from "./pipeline/parse-pipeline.js";
import { runPipeline } from "./pipeline/pipelines.js";

const SAMPLE_ENTRIES = 4000;
const STRETCHES = 20;

/** How many entries a selection has in a stretch of time. */
export interface Slot extends TimeRange {
  readonly count: number;
}

/** Some entries, each of which stands for `weight` entries of the selection. */
export interface SamplePart {
  readonly entries: readonly LogEntry[];
  readonly weight: number;
}

/** Gives a sample in parts, so that few entries are in memory at once. A small selection is given whole. */
export async function* sampleOf(
  reader: LogReader,
  selection: Selection,
  slots: readonly Slot[],
): AsyncGenerator<SamplePart> {
  const total = slots.reduce((sum, { count }) => sum + count, 0);
  for (const { from, to, count } of joined(slots, total <= SAMPLE_ENTRIES ? total : total / STRETCHES)) {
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

/** Some slots without the entries of others. */
export function subtractSlots(all: readonly Slot[], taken: readonly Slot[]): Slot[] {
  const counts = new Map(taken.map(({ from, count }) => [from, count]));
  return all
    .map((slot) => ({ ...slot, count: slot.count - (counts.get(slot.from) ?? 0) }))
    .filter(({ count }) => count > 0);
}

/** Joins neighbours until each has enough entries. */
export function joined(slots: readonly Slot[], enough: number): Slot[] {
  const stretches: Slot[] = [];
  for (const slot of slots) {
    const last = stretches.at(-1);
    if (last && last.count < enough)
      stretches[stretches.length - 1] = { ...last, to: slot.to, count: last.count + slot.count };
    else stretches.push(slot);
  }
  return stretches;
}
