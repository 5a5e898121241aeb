import { Bindings } from "../logger/bindings.js";
import { current } from "../logger/route.js";
import { shared } from "../process/shared.js";
import { parseJson } from "../record/json.js";
import { encodeValue } from "../record/value.js";

/** What Logferry uses of an `AsyncLocalStorage`. */
export interface ContextStorage {
  getStore(): Bindings | undefined;
  run<Result>(context: Bindings, work: () => Result): Result;
}

// The storage is created on first use, because on Node 20 an active one slows down every promise.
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

/** Returns the context's fields as plain, redacted data, for a record that another library's logger created. */
export function contextAsLogged(): Record<string, unknown> {
  const context = activeContext();
  return context
    ? (parseJson(encodeValue(context.fields, current.route?.redaction) ?? "{}") as Record<string, unknown>)
    : {};
}

/** Returns a function that runs work in the current context, wherever it is called from. */
export function captureContext(): <Result>(work: () => Result) => Result {
  const context = activeContext() ?? EMPTY;
  return (work) => (state.storage ? state.storage.run(context, work) : work());
}

/** Implements `withContext`. Each runtime supplies its own way to create the storage. */
export function runInContext<Result>(createStorage: () => ContextStorage, fields: object, work: () => Result): Result {
  if (typeof fields !== "object" || fields === null || typeof work !== "function") {
    throw new TypeError("withContext takes an object of fields, and then a function.");
  }
  state.storage ??= createStorage();
  const outer = state.storage.getStore() ?? EMPTY;
  const context = outer.extend(fields as Record<string, unknown>, outer.serializers, current.route?.redaction);
  return state.storage.run(context, work);
}
