import type { LogReader, Selection } from "../store/reader.js";
import { DAY } from "../time/micros.js";
import type { RemovalPreview } from "./schemas.js";

const SAMPLE_ENTRIES = 5;

/** Counts and samples the entries of some selections, which must not overlap and must be ordered oldest first. */
export async function previewRemoval(reader: LogReader, selections: readonly Selection[]): Promise<RemovalPreview> {
  const preview: RemovalPreview = { count: 0, sample: [] };
  for (const selection of selections.toReversed()) {
    const slots = await reader.countSlots(selection, DAY);
    preview.count += slots.reduce((sum, { count }) => sum + count, 0);
    const limit = SAMPLE_ENTRIES - preview.sample.length;
    if (slots.length === 0 || limit === 0) continue;
    const { entries } = await reader.findLogs({ ...selection, order: "desc", limit });
    preview.sample.push(...entries);
  }
  return preview;
}
