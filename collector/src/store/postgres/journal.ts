import type { Parameters } from "./statement.js";
import type { Tally } from "./tally.js";

/** SQL that notes where a commit's rows lie, so that reads look there until they are sealed. Runs in their transaction. */
export function journalRows(tallies: readonly Tally[], parameters: Parameters): string {
  const notes = [...byServiceAndHour(tallies)];
  return `
    INSERT INTO telemetry_unsealed (first_time, last_time, entries, tenant, source_name) SELECT * FROM unnest(
      ${parameters.times(notes.map(({ firstTime }) => firstTime))},
      ${parameters.times(notes.map(({ lastTime }) => lastTime))},
      ${parameters.list(
        notes.map(({ entries }) => entries),
        "bigint",
      )},
      ${parameters.list(
        notes.map(({ first }) => first.origin.tenant),
        "text",
      )},
      ${parameters.list(
        notes.map(({ first }) => first.sourceName),
        "text",
      )})`;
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
