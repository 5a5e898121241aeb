import type { Parameters } from "../../../database/statement.js";
import { toIso } from "../../../time/micros.js";
import type { RowCounts } from "../counts/row-counts.js";

/**
 * SQL that records the time ranges of a commit's rows, so that reads look there until they are sealed. Runs in their
 * transaction.
 */
export function addUnsealedRanges(groups: readonly RowCounts[], parameters: Parameters): string {
  const ranges = Array.from(byServiceAndHour(groups), ({ firstTime, lastTime, entries, first }) => ({
    first_time: toIso(firstTime),
    last_time: toIso(lastTime),
    entries,
    tenant: first.origin.tenant,
    source_name: first.sourceName,
  }));
  const types = {
    first_time: "timestamptz",
    last_time: "timestamptz",
    entries: "bigint",
    tenant: "text",
    source_name: "text",
  };
  return `INSERT INTO telemetry_unsealed SELECT * FROM ${parameters.table("ranges", ranges, types)}`;
}

/** A commit can have a thousand senders, and unsealed ranges need not distinguish them. */
function byServiceAndHour(groups: readonly RowCounts[]): Iterable<RowCounts> {
  const joined = new Map<string, RowCounts>();
  for (const group of groups) {
    const key = [group.hour, group.first.origin.tenant, group.first.sourceName].join("\0");
    const known = joined.get(key);
    if (known) {
      known.entries += group.entries;
      known.firstTime = Math.min(known.firstTime, group.firstTime);
      known.lastTime = Math.max(known.lastTime, group.lastTime);
    } else joined.set(key, { ...group });
  }
  return joined.values();
}

/**
 * SQL that stops the trigger from adding an unsealed range for each row, in a transaction that records its own ranges.
 * The migrations, which name the setting, call the unsealed ranges the journal.
 */
export const SKIP_UNSEALED_TRIGGER = "SET LOCAL logferry.journaled = 'on'";
