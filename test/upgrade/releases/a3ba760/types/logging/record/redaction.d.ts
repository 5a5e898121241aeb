/** Matches the dotted path of every value that must be masked. */
export type Redaction = RegExp | undefined;
/** What stands in place of a masked value. */
export declare const MASK = "[Redacted]";
/**
 * Compiles the `redact` option. A rule is a key or a dotted path, and matches at any depth and in any letter case.
 * Pino's spellings work too: `*` for any key, `["a-key"]`, and `[*]` for an array's items, which paths pass through.
 */
export declare function compileRedaction(rules: readonly string[]): Redaction;
/** Masks what any of some redactions does. */
export declare function joinRedactions(redactions: readonly Redaction[]): Redaction;
