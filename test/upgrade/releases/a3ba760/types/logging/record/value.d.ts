import { type Redaction } from "./redaction.js";
/** A string as JSON. Most need no escapes, and finding that out is quicker than `JSON.stringify`. */
export declare function quote(text: string): string;
/** The progress of one descent into an object. */
interface Walk {
    readonly ancestors: object[];
    objects: number;
    /** Looks no further than the console does: it runs no getter, and shows only the start of an array. */
    readonly isGlance?: boolean;
}
/**
 * Any value as JSON text, masked where its dotted `path` matches the redaction. Never throws.
 * Undefined for what JSON leaves out: `undefined` and functions.
 */
export declare function encodeValue(value: unknown, redaction?: Redaction, path?: string, walk?: Walk): string | undefined;
export {};
