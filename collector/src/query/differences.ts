// Ranks the values that set some entries apart from the others of a range.
//
// A value's score is by how much its share of the selection exceeds its share of the others, less two standard errors.
// So a value on most of the selection beats one that is rare everywhere, and chance in a small sample scores nothing.

import { CollectorError } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import { mapInSlices } from "../load/time-slices.js";
import { moment } from "../parameters/moment.js";
import { count, optional, text, type ValuesOf } from "../parameters/parameters.js";
import { type Condition, fieldsOf } from "../store/condition.js";
import type { LogReader, Selection } from "../store/reader.js";
import { Zone } from "../time/zone.js";
import { fieldValuesOf } from "./entry-fields.js";
import { conditionsOf, FILTER, rangeOf } from "./filter.js";
import { fieldOf } from "./language/fields.js";
import { parseQuery } from "./language/parse.js";
import { writeTerm } from "./language/write-term.js";
import type { ReadQueue } from "./read-queue.js";
import { type Slot, sampleOf, slotsOf, subtractSlots } from "./sample.js";
import type { Difference, DifferencesResult } from "./schemas.js";

const MAX_VALUE_LENGTH = 200;
// Bounds the memory. A value that is common enough to rank is met long before this.
const MAX_VALUES = 100_000;
const MIN_SCORE = 0.02;

/** The parameters of a request for what is different. */
export const DIFFERENCES_QUERY = {
  ...FILTER,
  q: optional(text, "A query that selects the entries to explain, such as level:error."),
  selected_from: optional(moment, "The start of the entries to explain, such as a spike's. Default: the range's."),
  selected_to: optional(moment, "Their end. Default: the range's."),
  within: optional(text, "A query that both the selection and the others must meet."),
  limit: optional(count(1, 200), "The most values. Default: 20."),
};

/** One side's values, by their filters. */
interface Side {
  entries: number;
  examined: number;
  readonly values: Map<string, { readonly field: string; readonly value: string; entries: number }>;
}

/** The operation that compares a selection with the other entries of its range. */
export class Differences {
  readonly #reader: LogReader;
  readonly #queue: ReadQueue;

  constructor(reader: LogReader, queue: ReadQueue) {
    this.#reader = reader;
    this.#queue = queue;
  }

  async find(caller: Caller, input: ValuesOf<typeof DIFFERENCES_QUERY>): Promise<DifferencesResult> {
    const tenant = this.#queue.tenantFor(caller);
    const { selected_from, selected_to, within = "", limit = 20, ...filter } = input;
    const { tz = Zone.utc } = filter;
    const range = rangeOf(filter);
    const conditions = conditionsOf(filter);
    if (conditions.length === 0 && !selected_from && !selected_to)
      throw new CollectorError(
        "invalid",
        "Nothing is selected. Pass a query such as level:error, or selected_from and selected_to.",
      );
    const shared = parseQuery(within, tz);
    const stretch = { from: selected_from?.(tz) ?? range.from, to: selected_to?.(tz) ?? range.to };
    const isSelected: Condition[] = [{ kind: "during", ...stretch }, ...conditions];
    const isOther: Condition = { kind: "not", condition: { kind: "and", conditions: isSelected } };
    const from = Math.max(stretch.from, range.from);
    const to = Math.max(from, Math.min(stretch.to, range.to));
    const selection = { tenant, from, to, conditions: [...shared, ...conditions] };
    const meeting = (...more: Condition[]) => ({ tenant, ...range, conditions: [...shared, ...more] });

    return this.#queue.run(true, async () => {
      const reader = this.#reader;
      const selected = await this.#countValues(selection, await slotsOf(reader, selection));
      // No summary helps to count a negation, so the others are counted as all less the selected.
      const slots = subtractSlots(await slotsOf(reader, meeting()), await slotsOf(reader, meeting(...isSelected)));
      const others = await this.#countValues(meeting(isOther), slots, selected);
      return {
        differences: rank(selected, others, conditions).slice(0, limit),
        selected: Math.round(selected.entries),
        others: Math.round(others.entries),
        sampled: [selected, others].some(({ examined, entries }) => examined < Math.round(entries)),
      };
    });
  }

  /** With `only`, counts just the values that another side has. */
  async #countValues(selection: Selection, slots: readonly Slot[], only?: Side): Promise<Side> {
    const side: Side = { entries: 0, examined: 0, values: new Map() };
    for await (const { entries, weight } of sampleOf(this.#reader, selection, slots)) {
      side.entries += entries.length * weight;
      side.examined += entries.length;
      await mapInSlices(entries, (entry) => {
        const seen = new Set<string>();
        for (const { field, value } of fieldValuesOf(entry)) {
          const written = String(value);
          if (written.length > MAX_VALUE_LENGTH) continue;
          const query = writeTerm(field, written);
          if (seen.has(query) || (only && !only.values.has(query))) continue;
          seen.add(query);
          const known = side.values.get(query);
          if (known) known.entries += weight;
          else if (side.values.size < MAX_VALUES) side.values.set(query, { field, value: written, entries: weight });
        }
      });
    }
    return side;
  }
}

/** The fields that the selection was made by are left out, since it differs in those by definition. */
function rank(selected: Side, others: Side, conditions: readonly Condition[]): Difference[] {
  if (others.entries === 0) return [];
  const tested = new Set(conditions.flatMap(fieldsOf).map((field) => JSON.stringify(field)));
  const scored = [];
  for (const [query, { field, value, entries }] of selected.values) {
    const selected_share = entries / selected.entries;
    const other_share = (others.values.get(query)?.entries ?? 0) / others.entries;
    const error = Math.sqrt(variance(selected_share, selected.examined) + variance(other_share, others.examined));
    const score = selected_share - other_share - 2 * error;
    if (score < MIN_SCORE || tested.has(JSON.stringify(fieldOf(field)))) continue;
    scored.push({
      score,
      difference: { field, value, selected_share: rounded(selected_share), other_share: rounded(other_share), query },
    });
  }
  return scored.sort((a, b) => b.score - a.score).map(({ difference }) => difference);
}

/** Of a share, with one entry added for it and one against, so that all or none of a few entries is not taken as certain. */
function variance(share: number, examined: number): number {
  const tempered = (share * examined + 1) / (examined + 2);
  return (tempered * (1 - tempered)) / (examined + 2);
}

function rounded(share: number): number {
  return Math.round(share * 10_000) / 10_000;
}
