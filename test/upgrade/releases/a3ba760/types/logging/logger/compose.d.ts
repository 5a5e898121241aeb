import type { RecordParts } from "../record/line.js";
import type { Bindings } from "./bindings.js";
import type { Route } from "./route.js";
/** What a log call says, less its envelope. */
export interface Composed {
    readonly body: string;
    readonly parts: RecordParts;
}
/** Joins a call's subject and message with its logger's bindings and with the context in which it runs. */
export declare function compose(route: Pick<Route, "redaction" | "activeSpan" | "activeFields">, bindings: Bindings, subject: object | null, message: unknown): Composed;
