import type { RecordParts } from "../record/line.js";
import type { Redaction } from "../record/redaction.js";
import { type Fields } from "./fields.js";
import type { Serializers } from "./serializers.js";
/** The fields bound to a logger or a context, encoded once and not at each call. */
export declare class Bindings {
    #private;
    /** The fields as they were given. */
    readonly fields: Fields;
    readonly serializers: Serializers;
    constructor(fields: Fields, serializers: Serializers, redaction: Redaction);
    /** The bindings of a logger that has none. */
    static none(): Bindings;
    /** These bindings and some more, which win where a key is in both. */
    extend(more: Fields, serializers: Serializers, redaction: Redaction): Bindings;
    /** The start of a record: what is bound, less the keys that the call passes itself. */
    begin(call: Fields | undefined, redaction: Redaction): RecordParts;
    /** Adds what is bound to a record, less the keys that its logger or its call has. */
    addTo(parts: RecordParts, call: Fields | undefined, logger: Fields, redaction: Redaction): void;
}
