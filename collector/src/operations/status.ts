import type { StatusReads } from "../disk/status.js";
import type { Ingest } from "../ingest/ingest.js";
import { operation } from "./operation.js";

/** The operations that describe the collector and its store. */
export function statusOperations(ingest: Ingest, status: StatusReads) {
  return {
    "GET /info": operation({
      summary: "What a sender may need to know: the collector's version, its retention and the id of its destination.",
      scope: "any",
      output: "CollectorInfo",
      handle: async (caller) => ingest.info(caller),
    }),
    "GET /status": operation({
      summary: "The tenant's number of entries, their disk space by day and service, and the state of maintenance.",
      scope: "read",
      output: "Status",
      handle: (caller) => status.get(caller),
    }),
  };
}
