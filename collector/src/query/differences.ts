// Ranks the field values that distinguish the selected entries from the other entries of a time range.
//
// A value's score is the difference between its share of the selection and its share of the others, minus two standard
// errors: the lower bound of a confidence interval. So a value on most of the selection outranks one that is rare
// everywhere, and noise in a small sample gets no score.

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
// Limits memory use. A value that is common enough to rank is seen long before this limit.
const MAX_VALUES = 100_000;
const MIN_SCORE = 0.02;

/** The parameters of a request for differences. */
export const DIFFERENCES_QUERY = {
  ...FILTER,
  q: optional(text, "A query that selects the entries to explain, such as level:error."),
  selected_from: optional(
    moment,
    "The start of the period to explain, such as a spike. Default: the start of the range.",
  ),
  selected_to: optional(moment, "The end of the period to explain. Default: the end of the range."),
  within: optional(text, "A query that both the selected and the other entries must match."),
  limit: optional(count(1, 200), "The maximum number of values. Default: 20."),
};

/** The value counts of one side of the comparison, keyed by the filter that selects each value. */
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
    const tenant = this.#queue.admitRead(caller);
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
    const period = { from: selected_from?.(tz) ?? range.from, to: selected_to?.(tz) ?? range.to };
    const isSelected: Condition[] = [{ kind: "during", ...period }, ...conditions];
    const isOther: Condition = { kind: "not", condition: { kind: "and", conditions: isSelected } };
    const from = Math.max(period.from, range.from);
    const to = Math.max(from, Math.min(period.to, range.to));
    const selection = { tenant, from, to, conditions: [...shared, ...conditions] };
    const matching = (...more: Condition[]) => ({ tenant, ...range, conditions: [...shared, ...more] });

    return this.#queue.run(true, async () => {
      const reader = this.#reader;
      const selected = await this.#countValues(selection, await slotsOf(reader, selection));
      // No skip index helps to count a negation, so count the others as the total minus the selected.
      const slots = subtractSlots(await slotsOf(reader, matching()), await slotsOf(reader, matching(...isSelected)));
      const others = await this.#countValues(matching(isOther), slots, selected);
      return {
        differences: rank(selected, others, conditions).slice(0, limit),
        selected: Math.round(selected.entries),
        others: Math.round(others.entries),
        sampled: [selected, others].some(({ examined, entries }) => examined < Math.round(entries)),
      };
    });
  }

  /** Counts the values in a sample. With `only`, counts just the values that the other side has. */
  async #countValues(selection: Selection, slots: readonly Slot[], only?: Side): Promise<Side> {
    const side: Side = { entries: 0, examined: 0, values: new Map() };
    for await (const { entries, weight } of sampleOf(this.#reader, selection, slots)) {
      side.entries += entries.length * weight;
      side.examined += entries.length;
      await mapInSlices(entries, (entry) => {
        const seen = new Set<string>();
        for (const { field, value } of fieldValuesOf(entry)) {
          const valueText = String(value);
          if (valueText.length > MAX_VALUE_LENGTH) continue;
          const query = writeTerm(field, valueText);
          if (seen.has(query) || (only && !only.values.has(query))) continue;
          seen.add(query);
          const known = side.values.get(query);
          if (known) known.entries += weight;
          else if (side.values.size < MAX_VALUES) side.values.set(query, { field, value: valueText, entries: weight });
        }
      });
    }
    return side;
  }
}

/**
 * Ranks the values. Fields that the query filters on are left out, since the selection differs in them by definition.
 */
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

/**
 * The variance of a share. One success and one failure are added (Agresti-Caffo), so that a share of 0 or 1 in a small
 * sample does not count as certain.
 */
function variance(share: number, examined: number): number {
  const adjusted = (share * examined + 1) / (examined + 2);
  return (adjusted * (1 - adjusted)) / (examined + 2);
}

function rounded(share: number): number {
  return Math.round(share * 10_000) / 10_000;
}
