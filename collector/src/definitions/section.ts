import type { Caller } from "../access/caller.js";
import type { Statements } from "../database/control.js";

/** One section of a definitions document, such as the alerts. Applying an item replaces any with the same name. */
export interface Section<Items = readonly object[] | undefined> {
  /**
   * Returns the items of the caller's tenant, in the form that `apply` takes, or undefined if the caller may not see
   * them.
   */
  export(caller: Caller): Promise<Items>;
  /** Validates one item and stores it, within a transaction. Throws a `CollectorError`. */
  apply(statements: Statements, caller: Caller, input: unknown): Promise<unknown>;
}

/** Locks a tenant's definitions until the transaction ends, so that references between them stay valid. */
export async function lockTenant(statements: Statements, { tenant }: Caller): Promise<void> {
  await statements.query("SELECT pg_advisory_xact_lock(hashtext('logferry definitions'), hashtext($1))", [tenant]);
}
