import { ERRORS_QUERY, type ErrorGroups, STATUS_CHANGE } from "../error-groups/error-groups.js";
import { operation } from "./operation.js";

/** The operations on error groups. */
export function errorOperations(errorGroups: ErrorGroups) {
  return {
    "GET /errors": operation({
      summary: "The errors of a range, grouped by the bug that they come from.",
      scope: "read",
      input: ERRORS_QUERY,
      output: "ErrorGroups",
      handle: (caller, input) => errorGroups.list(caller, input),
    }),
    "POST /errors/:id": operation({
      summary: "Resolves an error group, ignores it, or opens it again.",
      scope: "edit",
      input: STATUS_CHANGE,
      output: "ErrorStatus",
      handle: (caller, input) => errorGroups.setStatus(caller, input),
    }),
  };
}
