// Turns entries into the columns of a packed block. unpack.ts has the SQL that turns those back into entries.
import { type BlockEntry, LABELS } from "./block.js";

/** Where each id lies in an entry's bytes of `trace_contexts`. */
export const TRACE_CONTEXT = {
  bytes: 24,
  ids: { trace_id: { start: 0, length: 16 }, span_id: { start: 16, length: 8 } },
} as const;

const LABEL_COLUMNS = [...LABELS, "trace_id", "span_id"];
const FEW_MESSAGES_SHARE = 1 / 50;
const FEW_LABELS = 8;
const PLAIN_ID = /^(?!0+$)[0-9a-f]+$/;

/** The columns that hold a block's entries, which are also given part by part, as parameters for SQL. */
export function pack(
  entries: readonly BlockEntry[],
  parts: readonly (readonly BlockEntry[])[],
): Record<string, string | Buffer | null> {
  const attributes = parts.map((part, index) => [
    `attributes_${index}`,
    `[${part.map((entry) => entry.attributes).join()}]`,
  ]);
  return {
    ids: arrayLiteral(entries.map((entry) => entry.id)),
    ...packLabelsAndTraces(entries),
    ...packMessages(entries),
    ...Object.fromEntries(attributes),
  };
}

/**
 * The message and label dictionaries of a block that is not packed, if it has so few distinct messages that they take
 * almost no space. With these, a read can count the entries that hold some text without reading their rows.
 */
export function packDictionaries(entries: readonly BlockEntry[]): Record<string, string> {
  if (new Set(entries.map(({ message }) => message)).size > entries.length * FEW_MESSAGES_SHARE) return {};
  const { labels, label_indexes } = packLabelsAndTraces(entries);
  return { labels, label_indexes, ...packMessages(entries) };
}

/** An array of numbers or UUIDs as PostgreSQL reads it. */
export function arrayLiteral(items: readonly (string | number)[]): string {
  return `{${items.join()}}`;
}

/** An id that is not plain hex of the right length, as in a row that someone inserted by hand, is kept as a label. */
function packLabelsAndTraces(entries: readonly BlockEntry[]) {
  const contexts = Buffer.alloc(entries.length * TRACE_CONTEXT.bytes);
  const labels = new Labels();
  const indexes = entries.map((entry, index) => {
    const at = index * TRACE_CONTEXT.bytes;
    const oddTraceId = writeId(contexts, at, TRACE_CONTEXT.ids.trace_id, entry.trace_id);
    const oddSpanId = writeId(contexts, at, TRACE_CONTEXT.ids.span_id, entry.span_id);
    const { source, session_id, account_id, resource_id, level, component, tag } = entry;
    return labels.indexOf([source, session_id, account_id, resource_id, level, component, tag, oddTraceId, oddSpanId]);
  });
  const columns = LABEL_COLUMNS.map((column, at) => [column, labels.all.map((values) => values[at])]);
  return {
    trace_contexts: entries.some((entry) => entry.trace_id !== null || entry.span_id !== null) ? contexts : null,
    labels: JSON.stringify(Object.fromEntries(columns)),
    label_indexes: arrayLiteral(indexes),
  };
}

/** Returns the id if it cannot be written as bytes. */
function writeId(
  contexts: Buffer,
  at: number,
  slot: { start: number; length: number },
  id: string | null,
): string | null {
  if (id === null || id.length !== slot.length * 2 || !PLAIN_ID.test(id)) return id;
  contexts.write(id, at + slot.start, "hex");
  return null;
}

/** Numbers the distinct combinations of {@link LABEL_COLUMNS}. */
class Labels {
  readonly all: (readonly (string | null)[])[] = [];
  readonly #indexes = new Map<string, number>();

  indexOf(values: readonly (string | null)[]): number {
    // Most blocks have a handful, and comparing with those is faster than making a key.
    for (let index = 0; index < Math.min(this.all.length, FEW_LABELS); index++) {
      if (this.all[index]?.every((value, at) => value === values[at])) return index;
    }
    const key = JSON.stringify(values);
    const index = this.#indexes.get(key) ?? this.all.push(values) - 1;
    this.#indexes.set(key, index);
    return index;
  }
}

function packMessages(entries: readonly BlockEntry[]) {
  const positionsOf = new Map<string, number[]>();
  for (const [index, { message }] of entries.entries()) {
    const positions = positionsOf.get(message);
    if (positions) positions.push(index + 1);
    else positionsOf.set(message, [index + 1]);
  }
  // Sorted, because PostgreSQL's compression finds only the repeats that are near one another.
  const messages = [...positionsOf.keys()].sort();
  const indexes = entries.map(() => 0);
  const postings: number[] = [];
  const postingStarts = [1];
  for (const [index, message] of messages.entries()) {
    for (const position of positionsOf.get(message) ?? []) {
      indexes[position - 1] = index;
      postings.push(position);
    }
    postingStarts.push(postings.length + 1);
  }
  return {
    messages: JSON.stringify(messages),
    message_indexes: arrayLiteral(indexes),
    postings: arrayLiteral(postings),
    posting_starts: arrayLiteral(postingStarts),
  };
}
