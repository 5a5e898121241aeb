import type { Caller, Scope } from "../access/caller.js";
import type { Statements } from "../store/postgres/control.js";

/** One kind of thing in a file of definitions. Each thing has a name, by which applying it again replaces it. */
export interface Section {
  /** What a caller needs to apply it. */
  readonly scopes: readonly Scope[];
  /** The things of a caller's tenant, in the form that `apply` takes. Undefined if the caller may not see them. */
  export(caller: Caller): Promise<readonly object[] | undefined>;
  /** Checks one thing and stores it, within a transaction. Throws a `CollectorError`. */
  apply(statements: Statements, caller: Caller, input: unknown): Promise<unknown>;
}
