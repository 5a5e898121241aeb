import { parsePipeline } from "../query/pipeline/parse-pipeline.js";
import { runPipeline } from "../query/pipeline/pipelines.js";
import type { LogReader, Selection } from "../store/reader.js";
import type { Micros } from "../time/micros.js";
import { overlap, type TimeRange } from "../time/time-range.js";
import { Zone } from "../time/zone.js";

const MAX_WINDOWS = 24;
const SLOTS_PER_WINDOW = 5;
const MAX_SLOTS = 40_000;

/**
 * Chooses the past windows to evaluate again after entries arrived late in the range `arrived`. It greedily picks
 * non-overlapping windows, starting with the one that has the most entries. `watched` selects the alert's entries, and
 * must extend one window beyond `arrived` on each side.
 */
export async function windowsToRevisit(
  reader: LogReader,
  watched: Selection,
  arrived: TimeRange,
  length: Micros,
): Promise<TimeRange[]> {
  const slotMs = Math.ceil(Math.max(length / SLOTS_PER_WINDOW, (watched.to - watched.from) / MAX_SLOTS) / 1000);
  const { rows } = await runPipeline(
    reader,
    parsePipeline(`| stats count() every ${slotMs}ms`, watched, "logs", Zone.utc),
  );
  const slots = rows.map(({ time, count }) => ({ start: Date.parse(String(time)) * 1000, count: Number(count) }));
  const candidates = slots.map(({ start }, index) => {
    // A window that would extend past the end of the selection is moved back to end there.
    const to = Math.min(start + Math.max(length, slotMs * 1000), watched.to);
    const within = slots.slice(index, index + SLOTS_PER_WINDOW).filter((slot) => slot.start < to);
    return { from: Math.min(start, to - length), to, count: within.reduce((sum, { count }) => sum + count, 0) };
  });

  const chosen: TimeRange[] = [];
  for (const { from, to } of candidates.sort((a, b) => b.count - a.count)) {
    if (chosen.length === MAX_WINDOWS) break;
    if (overlap({ from, to }, arrived) && !chosen.some((other) => overlap({ from, to }, other)))
      chosen.push({ from, to });
  }
  return chosen;
}
