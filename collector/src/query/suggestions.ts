import type { Caller } from "../access/caller.js";
import { mapInSlices } from "../load/time-slices.js";
import { optional, type ValuesOf, word } from "../parameters/parameters.js";
import { type Condition, isNumber, SPAN_FIELDS } from "../store/condition.js";
import { SIGNALS } from "../store/pipeline/plan.js";
import type { Selection } from "../store/reader.js";
import type { Store } from "../store/store.js";
import { Zone } from "../time/zone.js";
import { leavesIn } from "../values/json.js";
import { type FieldValue, fieldValuesOf } from "./entry-fields.js";
import { FILTER, type Filter, selectionOf } from "./filter.js";
import { hintsFor } from "./hints.js";
import { nameOfAttribute } from "./language/fields.js";
import { parsePipeline } from "./pipeline/parse-pipeline.js";
import { runPipeline } from "./pipeline/pipelines.js";
import type { ReadQueue } from "./read-queue.js";
import type { FieldInfo, Hint } from "./schemas.js";

type StoreRoles = Pick<Store, "reader" | "signals">;

const EXAMINED = 2000;
const MAX_SERVICES = 20;
const MAX_FIELDS = 500;
const MAX_LENGTH = 100;

/** The parameters of a request for the fields that entries have. */
export const FIELDS_QUERY = {
  ...FILTER,
  signal: optional(
    word(SIGNALS),
    "Whose fields to list: logs or spans. For spans, only the time range filters. Default: logs.",
  ),
};

/** The operations that help to write a query. */
export class Suggestions {
  readonly #store: StoreRoles;
  readonly #queue: ReadQueue;

  constructor(store: StoreRoles, queue: ReadQueue) {
    this.#store = store;
    this.#queue = queue;
  }

  /** The fields of the newest entries that match, the most common first. */
  async fields(
    caller: Caller,
    input: ValuesOf<typeof FIELDS_QUERY>,
  ): Promise<{ fields: FieldInfo[]; examined: number }> {
    const tenant = this.#queue.admitRead(caller);
    const { signal, ...filter } = input;
    const selection = selectionOf(tenant, filter);
    const fields = new Map<string, FieldInfo>();
    const add = (values: readonly FieldValue[]) => {
      for (const [name, value] of new Map(values.map(({ field, value }) => [field, String(value)]))) {
        if (name.length > MAX_LENGTH || (fields.size === MAX_FIELDS && !fields.has(name))) continue;
        const known = fields.get(name) ?? {
          name,
          type: "number",
          count: 0,
          example: value.slice(0, MAX_LENGTH).toWellFormed(),
        };
        fields.set(name, { ...known, type: isNumber(value) ? known.type : "text", count: known.count + 1 });
      }
    };
    const examined = await this.#queue.run(true, () =>
      signal === "spans" ? this.#readSpans(selection, add) : this.#readEntries(selection, add),
    );
    return { fields: [...fields.values()].sort((a, b) => b.count - a.count || (a.name < b.name ? -1 : 1)), examined };
  }

  /** Returns hints for a search that matched nothing. */
  async hints(caller: Caller, filter: Filter): Promise<{ hints: Hint[] }> {
    const tenant = this.#queue.admitRead(caller);
    return { hints: await this.#queue.run(true, () => hintsFor(this.#store.reader, tenant, filter)) };
  }

  async #readEntries(selection: Selection, add: (values: FieldValue[]) => void): Promise<number> {
    const { rows } = await runPipeline(
      this.#store.reader,
      parsePipeline(`| top ${MAX_SERVICES} service`, selection, "logs", Zone.utc),
    );
    let examined = 0;
    // Sample each service separately, so that a busy one does not hide the fields of the others.
    for (const { service } of rows) {
      const conditions: Condition[] = [
        ...selection.conditions,
        { kind: "oneOf", column: "source_name", values: [String(service)] },
      ];
      const limit = Math.ceil(EXAMINED / rows.length);
      const { entries } = await this.#store.reader.findLogs({ ...selection, conditions, order: "desc", limit });
      await mapInSlices(entries, (entry) => add(fieldValuesOf(entry)));
      examined += entries.length;
    }
    return examined;
  }

  async #readSpans({ tenant, from, to }: Selection, add: (values: FieldValue[]) => void): Promise<number> {
    const { spans } = await this.#store.signals.findSpans({ tenant, from, to, limit: EXAMINED });
    await mapInSlices(spans, (span) => {
      const all = [
        { field: "service", value: span.source_name },
        ...leavesIn(span.attributes).map(({ path, value }) => ({ field: nameOfAttribute(path, SPAN_FIELDS), value })),
        ...SPAN_FIELDS.map((field) => ({ field, value: span[field] })),
      ];
      add(all.filter((each): each is FieldValue => each.value !== null));
    });
    return spans.length;
  }
}
