import type { RecordParts } from "../record/line.js";
import type { Redaction } from "../record/redaction.js";
import type { Serializers } from "./serializers.js";
/** What a caller passes to a log call or binds to a child. */
export type Fields = Record<string, unknown>;
/** A copy of some fields, less one, that is safe from throwing getters. */
export declare function copyFields(fields: object, except?: string): Fields;
/** Spreads an error under `err` or `error` into `exception.*` fields, unless a serializer claims that key. */
export declare function spreadException(fields: Fields, serializers: Serializers): Fields;
/** Adds one field to a record: to its envelope if it is a tag or a valid id, and to its attributes otherwise. */
export declare function addField(parts: RecordParts, key: string, value: unknown, serializers: Serializers, redaction: Redaction): void;
