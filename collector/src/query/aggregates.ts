import type { Severity } from "@logferry/logging";
import { STATS_DIMENSIONS } from "@logferry/telemetry/internal";
import type { Caller } from "../access/caller.js";
import { runInSlices } from "../load/time-slices.js";
import { count, duration, optional, required, text, type ValuesOf } from "../parameters/parameters.js";
import { canUseRollups } from "../store/condition.js";
import type { LogReader, Selection, SlotCount, ValueCount } from "../store/reader.js";
import { DAY, floorTo, HOUR, type Micros, SECOND, toIso } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { FILTER, selectionOf } from "./filter.js";
import { fieldOf } from "./language/fields.js";
import { patternsOf } from "./patterns.js";
import type { ReadQueue } from "./read-queue.js";
import type { Histogram, Patterns } from "./schemas.js";
import { stepFor } from "./steps.js";

const PATTERN_SAMPLE = 50_000;
// Above this many entries, a histogram with no explicit step uses the hourly rollups instead of scanning rows.
const MAX_SCANNED_ROWS = 2_000_000;

/** The parameters of a request for a field's top values. */
export const VALUES_QUERY = {
  field: required(text, "A column or an attribute, named as in a query."),
  ...FILTER,
  limit: optional(count(1, 1000), "The maximum number of values. Default: 10."),
};

/** The parameters of a request for message patterns. */
export const PATTERNS_QUERY = {
  ...FILTER,
  limit: optional(count(1, 1000), "The maximum number of patterns. Default: 50."),
};

/** The parameters of a request for counts over time. */
export const HISTOGRAM_QUERY = {
  ...FILTER,
  step: optional(duration, "The length of a time bucket. Default: a round length that suits the range."),
};

/** The operations that aggregate entries: top values, patterns and histograms. */
export class Aggregates {
  readonly #reader: LogReader;
  readonly #queue: ReadQueue;

  constructor(reader: LogReader, queue: ReadQueue) {
    this.#reader = reader;
    this.#queue = queue;
  }

  async values(caller: Caller, input: ValuesOf<typeof VALUES_QUERY>): Promise<{ values: ValueCount[] }> {
    const tenant = this.#queue.admitRead(caller);
    const { field: name, limit = 10, ...filter } = input;
    const field = fieldOf(name);
    const selection = selectionOf(tenant, filter);
    const dimension = STATS_DIMENSIONS.find((candidate) => candidate === field);
    if (!dimension || !selection.conditions.every(canUseRollups)) {
      return {
        values: await this.#queue.run(true, () =>
          this.#reader.countValues({ ...selection, field, limit, maxLength: 1000 }),
        ),
      };
    }
    const { entries } = await this.#queue.run(false, () =>
      this.#reader.countLogs({ ...selection, granularity: "day", zone: Zone.utc, groupBy: [dimension] }),
    );
    const counts = new Map<string, number>();
    for (const { [dimension]: value = "", log_count } of entries)
      counts.set(value, (counts.get(value) ?? 0) + log_count);
    const values = Array.from(counts, ([value, total]) => ({ value, count: total }));
    return { values: values.sort((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1)).slice(0, limit) };
  }

  /** Returns the message patterns of the newest matching entries. `sampled` says whether more entries may match. */
  async patterns(caller: Caller, input: ValuesOf<typeof PATTERNS_QUERY>): Promise<Patterns> {
    const tenant = this.#queue.admitRead(caller);
    const { limit = 50, ...filter } = input;
    const request = {
      ...selectionOf(tenant, filter),
      field: "message",
      newest: PATTERN_SAMPLE,
      limit: PATTERN_SAMPLE,
      maxLength: 300,
    } as const;
    const messages = await this.#queue.run(true, () => this.#reader.countValues(request));
    const examined = messages.reduce((sum, message) => sum + message.count, 0);
    const patterns = await runInSlices(patternsOf(messages));
    return { patterns: patterns.slice(0, limit), examined, sampled: examined === PATTERN_SAMPLE };
  }

  async histogram(caller: Caller, input: ValuesOf<typeof HISTOGRAM_QUERY>): Promise<Histogram> {
    const tenant = this.#queue.admitRead(caller);
    const { step: wanted, ...filter } = input;
    const selection = selectionOf(tenant, filter);
    const { step, slots } = await this.#count(selection, stepFor(selection, wanted), wanted === undefined);
    // Align buckets of several hours to midnight in the time zone, with its offset rounded down to whole hours.
    const offset = step > HOUR && step % HOUR === 0 ? floorTo(HOUR, (filter.tz ?? Zone.utc).offsetAt(selection.to)) : 0;
    const buckets = new Map<Micros, Histogram["buckets"][number]["counts"]>();
    for (const { start, level, count: entries } of slots.toSorted((a, b) => a.start - b.start)) {
      const time = floorTo(step, start + offset) - offset;
      const counts = buckets.get(time) ?? {};
      buckets.set(time, { ...counts, [level]: (counts[level] ?? 0) + entries });
    }
    const range = { from: toIso(selection.from), to: toIso(selection.to) };
    return {
      ...range,
      step_seconds: step / SECOND,
      buckets: Array.from(buckets, ([time, counts]) => ({ time: toIso(time), counts })),
    };
  }

  async #count(selection: Selection, step: Micros, mayCoarsen: boolean): Promise<{ step: Micros; slots: SlotCount[] }> {
    const rolledUp = selection.conditions.every(canUseRollups);
    if (step % HOUR === 0 || (mayCoarsen && rolledUp && selection.to - selection.from >= 6 * HOUR)) {
      const granularity = step > DAY && step % DAY === 0 ? "day" : "hour";
      const { entries, summary } = await this.#queue.run(!rolledUp, () =>
        this.#reader.countLogs({ ...selection, granularity, zone: Zone.utc, groupBy: ["level"] }),
      );
      const slots = entries.map(({ period_start, level, log_count }) => ({
        start: Date.parse(period_start) * 1000,
        level: level as Severity,
        count: log_count,
      }));
      if (step % HOUR === 0 || summary.log_count > MAX_SCANNED_ROWS) return { step: Math.max(step, HOUR), slots };
    }
    return { step, slots: await this.#queue.run(true, () => this.#reader.countSlots(selection, step)) };
  }
}
