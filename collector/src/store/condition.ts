/** The columns that a condition can test. */
export type Column =
  "source" | "source_name" | "session_id" | "account_id" | "level" | "component" | "tag" | "trace_id";

/** A test on an entry, which each store compiles for its database. */
export type Condition =
  | { readonly kind: "oneOf"; readonly column: Column; readonly values: readonly string[] }
  | { readonly kind: "prefix"; readonly column: Column; readonly prefix: string }
  /** The message holds the text, in any letter case. */
  | { readonly kind: "contains"; readonly text: string };

const ROLLED_UP: readonly Column[] = ["source", "source_name", "session_id", "account_id", "level", "component"];

/** Whether the rollups hold all that a condition tests. */
export function isRolledUp(condition: Condition): boolean {
  return condition.kind !== "contains" && ROLLED_UP.includes(condition.column);
}
