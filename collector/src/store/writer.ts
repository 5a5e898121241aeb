import type { Micros } from "../time/micros.js";
import type { Group, Row, Rows } from "./row.js";

/** Stores log entries. */
export interface LogWriter {
  /** How many rows make a commit that is worth its fixed cost. */
  readonly rowsPerCommit: number;
  /** An empty group, of the kind that `append` takes at the least cost. */
  newGroup(): Group<Row>;
  /**
   * Does the slow part of a batch's write ahead of its commit, so that it does not delay the other batches in that
   * commit. Returns undefined if there is nothing to do. `append` works without it.
   */
  prepare?(rows: readonly Row[]): Promise<unknown> | undefined;
  /**
   * Durably commits the rows whose timestamp and id are not stored yet, and resolves to those rows. After a failure,
   * some may be stored. Throws `UnstorableRows` if the database rejects a row's content.
   */
  append(rows: Rows): Promise<Rows>;
  /**
   * For each id, the `now` of the first call that had that id. So a resent record with no timestamp gets the same one.
   */
  firstReceived(ids: readonly string[], now: Micros): Promise<Map<string, Micros>>;
}
