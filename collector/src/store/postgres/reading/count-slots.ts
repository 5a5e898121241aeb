import { micros, run } from "../../../database/statement.js";
import type { Micros } from "../../../time/micros.js";
import type { Selection, SlotCount } from "../../reader.js";
import { locate, selectEntries } from "./select-entries.js";
import type { Snapshot } from "./snapshot.js";

/** Counts entries by level, in slots of time that are multiples of `step` since 1970. */
export async function countSlots(snapshot: Snapshot, selection: Selection, step: Micros): Promise<SlotCount[]> {
  const located = await locate(snapshot, { selection, columns: ["timestamp", "level"] });
  return run(snapshot, (parameters) => {
    const slot = `date_bin(${parameters.bind(`${step} microseconds`)}::text::interval, timestamp, 'epoch')`;
    return `
      SELECT ${micros("slot")}::float8 AS start, level, count FROM (
        SELECT ${slot} AS slot, level, count(*)::float8
        FROM ${selectEntries(snapshot, located, parameters)} entries GROUP BY 1, 2
      ) counted`;
  });
}
