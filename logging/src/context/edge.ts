import type { Bindings } from "../logger/bindings.js";
import { type ContextStorage, runInContext } from "./context.js";

interface AsyncHooks {
  AsyncLocalStorage?: new () => ContextStorage;
}

/** Vercel's and Next.js's runtimes have `AsyncLocalStorage` as a global, and the others as one of Node's modules. */
const runtime = globalThis as AsyncHooks & { process?: { getBuiltinModule?(name: string): AsyncHooks | undefined } };

/**
 * Runs `work`, and adds these fields to every record logged within it. On a runtime with no `AsyncLocalStorage`, the
 * context ends at the first `await`.
 */
export function withContext<Result>(fields: object, work: () => Result): Result {
  return runInContext(createStorage, fields, work);
}

function createStorage(): ContextStorage {
  const Storage =
    runtime.AsyncLocalStorage ?? runtime.process?.getBuiltinModule?.("node:async_hooks")?.AsyncLocalStorage;
  return Storage ? new Storage() : synchronousStorage();
}

function synchronousStorage(): ContextStorage {
  let active: Bindings | undefined;
  return {
    getStore: () => active,
    run(context, work) {
      const outer = active;
      active = context;
      try {
        return work();
      } finally {
        active = outer;
      }
    },
  };
}
