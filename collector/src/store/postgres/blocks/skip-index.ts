import { setImmediate as nextTurn } from "node:timers/promises";
import { hasEveryReading } from "../../condition.js";
import { attributeName, type BlockEntry, LABELS, MAX_NAME_LENGTH } from "./block.js";
import { CellBuilder, type CellColumns } from "./cells.js";
import { scanAttributes, type Visitor } from "./scan-attributes.js";
import { buildTextFilter } from "./text-filter.js";
import { buildValueFilter, fieldKey, valueKey } from "./value-filter.js";

const INDEXED_COLUMNS = [...LABELS, "trace_id", "span_id"] as const;
const MAX_COUNTED_FIELDS = 200;
const MAX_COUNTED_VALUES = 64;
const MAX_COUNTED_LENGTH = 200;

/**
 * A block's Bloom filters, by which a read can skip it, and its column statistics, which can stand in for its entries.
 */
export interface SkipIndex extends Partial<CellColumns> {
  value_filter: Buffer;
  text_filter: Buffer;
  value_counts: string;
}

/** One field's member of `value_counts`. */
export interface ValueCounts {
  /** How many entries have each string, number or boolean. */
  readonly values: Readonly<Record<string, number>>;
  /**
   * False if the field also has nulls, objects or arrays, or numbers that a pipeline writes otherwise, such as 1.50.
   */
  readonly isPlain: boolean;
}

/** What is known of one field, as far as the entries have been read. */
interface FieldState {
  readonly key: number;
  /** Undefined once the field has turned out not to be countable. */
  counts: Map<string, { count: number }> | undefined;
  isPlain: boolean;
  lastEntry: BlockEntry | undefined;
  lastPart: Set<number> | undefined;
  lastText: string | undefined;
}

/** Builds the skip index of a block's entries, given part by part. Yields to the event loop after each part. */
export async function buildSkipIndex(parts: readonly (readonly BlockEntry[])[]): Promise<SkipIndex> {
  const fields = new Map<string, FieldState>();
  const keysOfParts: Set<number>[] = [];
  const messages = new Set<string>();
  const entries = parts.flat();
  const cells = new CellBuilder(entries);
  for (const part of parts) {
    keysOfParts.push(addPart(fields, cells, part));
    for (const { message } of part) messages.add(message);
    await nextTurn();
  }
  return {
    value_filter: buildValueFilter(keysOfParts),
    text_filter: buildTextFilter(messages, entries.length),
    value_counts: countsAsJson(fields),
    ...cells.finish(),
  };
}

/** Counts a part's values, and returns its keys. */
function addPart(fields: Map<string, FieldState>, cells: CellBuilder, part: readonly BlockEntry[]): Set<number> {
  const keys = new Set<number>();
  let entry: BlockEntry;
  const visit: Visitor = (name, kind, text, isInArray) => {
    const field = fields.get(name) ?? addField(fields, name);
    if (field.lastPart !== keys) {
      keys.add(field.key);
      field.lastPart = keys;
      field.lastText = undefined;
    }
    if (!isInArray) {
      // As in {"a.b": 1, "a": {"b": 2}}. Which of the two counts is left to SQL.
      if (field.lastEntry === entry) field.counts = undefined;
      field.lastEntry = entry;
    }
    const isPadded = kind === "literal" && text.endsWith("0") && text.includes(".");
    if (isInArray || isPadded || kind === "null" || kind === "container") field.isPlain = false;
    if (kind === "container") return;
    if (text !== field.lastText) keys.add(valueKey(field.key, text));
    field.lastText = text;
    if (kind !== "null" && !isInArray) count(field, text);
  };
  const visitAttribute: Visitor = (name, kind, text, isInArray) => {
    visit(name, kind, text, isInArray);
    cells.add(name, kind, text, isInArray);
  };
  for (entry of part) {
    for (const column of INDEXED_COLUMNS) {
      const value = entry[column];
      if (value !== null) visit(column, "string", value, false);
    }
    scanAttributes(entry.attributes, attributeName(""), visitAttribute);
    cells.endEntry();
  }
  return keys;
}

function addField(fields: Map<string, FieldState>, name: string): FieldState {
  const isCounted = fields.size < MAX_COUNTED_FIELDS && name.length < MAX_NAME_LENGTH && hasEveryReading(name.slice(1));
  const field = {
    key: fieldKey(name),
    counts: isCounted ? new Map() : undefined,
    isPlain: true,
    lastEntry: undefined,
    lastPart: undefined,
    lastText: undefined,
  };
  fields.set(name, field);
  return field;
}

function count(field: FieldState, text: string): void {
  const { counts } = field;
  if (!counts) return;
  const known = counts.get(text);
  if (known) known.count++;
  else if (counts.size < MAX_COUNTED_VALUES && text.length <= MAX_COUNTED_LENGTH) counts.set(text, { count: 1 });
  else field.counts = undefined;
}

function countsAsJson(fields: ReadonlyMap<string, FieldState>): string {
  const counted = [...fields].flatMap(([name, { counts, isPlain }]) => {
    if (!counts) return [];
    const values = Object.fromEntries(Array.from(counts, ([text, { count }]) => [text, count]));
    return [[name, { values, isPlain } satisfies ValueCounts]];
  });
  return JSON.stringify(Object.fromEntries(counted));
}
