import type { RecordParts } from "../record/line.js";
import type { Redaction } from "../record/redaction.js";
import { addField, copyFields, type Fields, spreadException } from "./fields.js";
import type { Serializers } from "./serializers.js";

/** The fields bound to a logger or a context, encoded once and not at each call. */
export class Bindings {
  /** The fields as they were given. */
  readonly fields: Fields;
  readonly serializers: Serializers;
  readonly #keys: string[];
  #redaction: Redaction;
  #parts: RecordParts;

  constructor(fields: Fields, serializers: Serializers, redaction: Redaction) {
    this.fields = fields;
    this.serializers = serializers;
    this.#keys = Object.keys(fields);
    this.#redaction = redaction;
    this.#parts = this.#encode(this.#keys);
  }

  /** The bindings of a logger that has none. */
  static none(): Bindings {
    return new Bindings({}, Object.create(null), undefined);
  }

  /** Returns these bindings with more added. The new ones win where a key is in both. */
  extend(more: Fields, serializers: Serializers, redaction: Redaction): Bindings {
    const fields = Object.assign(copyFields(this.fields), spreadException(copyFields(more), serializers));
    return new Bindings(fields, serializers, redaction);
  }

  /** Starts a record with the bound fields, except those that the call passes itself. */
  begin(call: Fields | undefined, redaction: Redaction): RecordParts {
    const { tag, traceId, spanId, attributes } = this.#without(call, undefined, redaction);
    return { tag, traceId, spanId, attributes };
  }

  /** Adds the bound fields to a record, except those that its logger or its call has. */
  addTo(parts: RecordParts, call: Fields | undefined, logger: Fields, redaction: Redaction): void {
    const { tag, traceId, spanId, attributes } = this.#without(call, logger, redaction);
    parts.tag ??= tag;
    parts.traceId ??= traceId;
    parts.spanId ??= spanId;
    if (attributes !== "")
      parts.attributes = parts.attributes === "" ? attributes : `${parts.attributes},${attributes}`;
  }

  #without(call: Fields | undefined, logger: Fields | undefined, redaction: Redaction): Readonly<RecordParts> {
    if (redaction !== this.#redaction) {
      // These bindings predate the lifecycle manager, and were encoded without its redaction.
      this.#redaction = redaction;
      this.#parts = this.#encode(this.#keys);
    }
    for (const key of this.#keys) {
      if (has(call, key) || has(logger, key)) {
        return this.#encode(this.#keys.filter((kept) => !has(call, kept) && !has(logger, kept)));
      }
    }
    return this.#parts;
  }

  #encode(keys: string[]): RecordParts {
    const parts: RecordParts = { tag: undefined, traceId: undefined, spanId: undefined, attributes: "" };
    for (const key of keys) addField(parts, key, this.fields[key], this.serializers, this.#redaction);
    return parts;
  }
}

function has(fields: Fields | undefined, key: string): boolean {
  return fields !== undefined && Object.hasOwn(fields, key);
}
