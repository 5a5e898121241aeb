import type { Parameters } from "../../../database/statement.js";
import { toIso } from "../../../time/micros.js";
import type { Tally } from "../counts/row-counts.js";

/** SQL that notes where a commit's rows lie, so that reads look there until they are sealed. Runs in their transaction. */
export function journalRows(tallies: readonly Tally[], parameters: Parameters): string {
  const notes = Array.from(byServiceAndHour(tallies), ({ firstTime, lastTime, entries, first }) => ({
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
  return `INSERT INTO telemetry_unsealed SELECT * FROM ${parameters.table("notes", notes, types)}`;
}

/** A commit can have a thousand senders, and the journal need not tell them apart. */
function byServiceAndHour(tallies: readonly Tally[]): Iterable<Tally> {
  const joined = new Map<string, Tally>();
  for (const tally of tallies) {
    const key = [tally.hour, tally.first.origin.tenant, tally.first.sourceName].join("\0");
    const known = joined.get(key);
    if (known) {
      known.entries += tally.entries;
      known.firstTime = Math.min(known.firstTime, tally.firstTime);
      known.lastTime = Math.max(known.lastTime, tally.lastTime);
    } else joined.set(key, { ...tally });
  }
  return joined.values();
}

/** SQL that keeps the trigger from journaling each row, in a transaction that keeps the journal itself. */
export const OWN_JOURNAL = "SET LOCAL logferry.journaled = 'on'";
