import type { Caller } from "../access/caller.js";
import type { Statements } from "../database/control.js";

/** One kind of thing in a file of definitions. Each thing has a name, by which applying it again replaces it. */
export interface Section<Things = readonly object[] | undefined> {
  /** The things of a caller's tenant, in the form that `apply` takes. Undefined if the caller may not see them. */
  export(caller: Caller): Promise<Things>;
  /** Checks one thing and stores it, within a transaction. Throws a `CollectorError`. */
  apply(statements: Statements, caller: Caller, input: unknown): Promise<unknown>;
}

/** Makes other changes to a tenant's definitions wait for this transaction. One thing can then rely on another. */
export async function lockTenant(statements: Statements, { tenant }: Caller): Promise<void> {
  await statements.query("SELECT pg_advisory_xact_lock(hashtext('logferry definitions'), hashtext($1))", [tenant]);
}
