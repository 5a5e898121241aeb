import type { Database } from "../../../database/database.js";
import { withSession } from "../../../database/with-session.js";
import type { Micros } from "../../../time/micros.js";
import type { Bookkeeping } from "../../bookkeeping/bookkeeping.js";
import type { Row, Rows } from "../../row.js";
import type { LogWriter } from "../../writer.js";
import type { DayPreparer } from "./day-preparer.js";
import type { RowWriter } from "./row-writer.js";
import { splitIntoCommits } from "./split-commits.js";

/** Stores log entries in PostgreSQL. */
export class PostgresWriter implements LogWriter {
  // With more, rows outlive V8's young generation, and collecting them costs more than the larger commits save.
  readonly rowsPerCommit = 2500;
  readonly #database: Database;
  readonly #rows: RowWriter;
  readonly #days: DayPreparer;
  readonly #receipts: Pick<Bookkeeping, "firstReceived">;

  constructor(database: Database, rows: RowWriter, days: DayPreparer, receipts: Pick<Bookkeeping, "firstReceived">) {
    this.#database = database;
    this.#rows = rows;
    this.#days = days;
    this.#receipts = receipts;
  }

  newGroup(): Row[] {
    return [];
  }

  prepare(rows: readonly Row[]): Promise<void> | undefined {
    return this.#days.prepare("telemetry_logs", rows);
  }

  async append(rows: Rows): Promise<Rows> {
    const added: (readonly Row[])[] = [];
    for (const commit of splitIntoCommits([...rows])) {
      added.push(await withSession(this.#database, "write", (session) => this.#rows.append(session, commit)));
    }
    return added.flat();
  }

  firstReceived(ids: readonly string[], time: Micros): Promise<Map<string, Micros>> {
    return this.#receipts.firstReceived(ids, time);
  }
}
