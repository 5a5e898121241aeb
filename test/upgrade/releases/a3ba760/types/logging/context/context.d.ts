import { Bindings } from "../logger/bindings.js";
/** What Logferry uses of an `AsyncLocalStorage`. */
export interface ContextStorage {
    getStore(): Bindings | undefined;
    run<Result>(context: Bindings, work: () => Result): Result;
}
/** The context in which this call runs. */
export declare function activeContext(): Bindings | undefined;
/** The fields of every `withContext` around this call. */
export declare function getContext(): Record<string, unknown>;
/** The same as plain data, masked by the redaction in force, for a record that another logger has made. */
export declare function contextAsLogged(): Record<string, unknown>;
/** Returns a function that runs work in the present context, from wherever it is called. */
export declare function captureContext(): <Result>(work: () => Result) => Result;
/** `withContext`, for a runtime that says how to make the storage. */
export declare function runInContext<Result>(createStorage: () => ContextStorage, fields: object, work: () => Result): Result;
