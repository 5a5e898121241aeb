import { Bindings } from "../logger/bindings.js";
import { current } from "../logger/route.js";
import { shared } from "../process/shared.js";

/** What Logferry uses of an `AsyncLocalStorage`. */
export interface ContextStorage {
  getStore(): Bindings | undefined;
  run<Result>(context: Bindings, work: () => Result): Result;
}

// The storage is made at its first use, because on Node 20 one that is in use slows every promise.
const state = shared("context", (): { storage?: ContextStorage } => ({}));
const EMPTY = Bindings.none();

/** The context in which this call runs. */
export function activeContext(): Bindings | undefined {
  return state.storage?.getStore();
}

/** The fields of every `withContext` around this call. */
export function getContext(): Record<string, unknown> {
  return { ...activeContext()?.fields };
}

/** `withContext`, for a runtime that says how to make the storage. */
export function runInContext<Result>(createStorage: () => ContextStorage, fields: object, work: () => Result): Result {
  if (typeof fields !== "object" || fields === null || typeof work !== "function") {
    throw new TypeError("withContext takes an object of fields, and then a function.");
  }
  state.storage ??= createStorage();
  const outer = state.storage.getStore() ?? EMPTY;
  const context = outer.extend(fields as Record<string, unknown>, outer.serializers, current.route?.redaction);
  return state.storage.run(context, work);
}
