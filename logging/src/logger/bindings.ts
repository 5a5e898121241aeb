import type { RecordParts } from "../record/line.js";
import type { Redaction } from "../record/redaction.js";
import { addField, copyFields, type Fields, spreadException } from "./fields.js";
import type { Serializers } from "./serializers.js";

/** The fields bound to a logger, encoded once and not at each call. */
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

  /** These bindings and some more, which win where a key is in both. */
  extend(more: Fields, serializers: Serializers, redaction: Redaction): Bindings {
    const fields = Object.assign(copyFields(this.fields), spreadException(copyFields(more), serializers));
    return new Bindings(fields, serializers, redaction);
  }

  /** The start of a record: what is bound, less the keys that the call passes itself. */
  begin(call: Fields | undefined, redaction: Redaction): RecordParts {
    if (redaction !== this.#redaction) {
      // The logger is older than the lifecycle manager, and was encoded without its redaction.
      this.#redaction = redaction;
      this.#parts = this.#encode(this.#keys);
    }
    if (call !== undefined) {
      for (const key of this.#keys) {
        if (Object.hasOwn(call, key)) return this.#encode(this.#keys.filter((kept) => !Object.hasOwn(call, kept)));
      }
    }
    const { tag, traceId, spanId, attributes } = this.#parts;
    return { tag, traceId, spanId, attributes };
  }

  #encode(keys: string[]): RecordParts {
    const parts: RecordParts = { tag: undefined, traceId: undefined, spanId: undefined, attributes: "" };
    for (const key of keys) addField(parts, key, this.fields[key], this.serializers, this.#redaction);
    return parts;
  }
}
