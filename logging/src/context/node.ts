import { AsyncLocalStorage } from "node:async_hooks";
import { runInContext } from "./context.js";

/**
 * Runs `work`, and adds these fields to every record logged within it: by any logger, and also after an `await` or in a
 * timer. The fields keep their types, and are not propagated to other services. An inner context overrides an outer
 * one, a child logger overrides both, and the call's own fields override all.
 */
export function withContext<Result>(fields: object, work: () => Result): Result {
  return runInContext(() => new AsyncLocalStorage(), fields, work);
}
