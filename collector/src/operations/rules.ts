import { INGEST_RULE_ID, NEW_INGEST_RULE } from "../ingest-rules/ingest-rule.js";
import type { IngestRules } from "../ingest-rules/ingest-rules.js";
import { DELETION, type Deletion } from "../retention/deletion.js";
import { NEW_RETENTION_RULE, RETENTION_RULE_REMOVAL, type RetentionRules } from "../retention/retention-rules.js";
import { operation } from "./operation.js";

/** The operations on retention rules. */
export function retentionOperations(rules: RetentionRules) {
  return {
    "GET /retention": operation({
      summary: "The retention rules, and how long everything else is kept.",
      scope: "read",
      output: "RetentionRules",
      handle: (caller) => rules.list(caller),
    }),
    "POST /retention": operation({
      summary: "Adds a retention rule, or changes the period of the one with the same query.",
      scope: "admin",
      input: NEW_RETENTION_RULE,
      output: "RetentionChange",
      handle: (caller, input) => rules.set(caller, input),
    }),
    "DELETE /retention/:id": operation({
      summary: "Removes a retention rule. The entries that only it was keeping then expire.",
      scope: "admin",
      input: RETENTION_RULE_REMOVAL,
      output: "RetentionChange",
      handle: (caller, input) => rules.remove(caller, input),
    }),
  };
}

/**
 * The operations on the rules that drop or mask records. Only admins list them, since a pattern may contain a secret.
 */
export function ingestRuleOperations(rules: IngestRules) {
  return {
    "GET /rules": operation({
      summary: "The ingest rules, each with the number of records that it has dropped or masked.",
      scope: "admin",
      output: "IngestRuleList",
      handle: (caller) => rules.list(caller),
    }),
    "POST /rules": operation({
      summary: "Adds a rule that drops or masks records as they arrive.",
      scope: "admin",
      input: NEW_INGEST_RULE,
      output: "IngestRule",
      handle: (caller, input) => rules.add(caller, input),
    }),
    "DELETE /rules/:id": operation({
      summary: "Removes an ingest rule.",
      scope: "admin",
      input: INGEST_RULE_ID,
      output: "IngestRule",
      handle: (caller, { id }) => rules.remove(caller, id),
    }),
  };
}

/** The operation that deletes entries. It is a POST because proxies log URLs, and the filter is often a secret. */
export function deletionOperations(deletion: Deletion) {
  return {
    "POST /logs/delete": operation({
      summary: "Counts the entries that a filter selects, with a sample. With confirm, deletes them permanently.",
      scope: "admin",
      input: DELETION,
      output: "Deletion",
      handle: (caller, input) => deletion.run(caller, input),
    }),
  };
}
