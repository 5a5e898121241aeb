import type { Severity } from "./severity.js";
/** The parts of a record that a caller's fields can supply. */
export interface RecordParts {
    tag: string | undefined;
    traceId: string | undefined;
    spanId: string | undefined;
    /** The members of `attributes` as JSON text, without the braces. */
    attributes: string;
}
/** An envelope member as text that `formatLine` can paste in, or nothing for an absent value. */
export declare function envelopeMember(key: string, value: string | undefined): string;
/** One record as a line of JSON, stamped with the present time. `logger` and `service` come from `envelopeMember`. */
export declare function formatLine(severity: Severity, body: string, logger: string, service: string, parts: RecordParts): string;
