import { type Micros, SECOND } from "../../time/micros.js";
import type { Bookkeeping } from "../bookkeeping/bookkeeping.js";
import type { ResourceWriter } from "../resources.js";
import type { Rows } from "../row.js";
import type { LogWriter } from "../writer.js";
import type { Arrivals } from "./arrivals.js";
import { LogColumns } from "./log-columns.js";
import type { Server } from "./server.js";

/** Stores log entries in ClickHouse. */
export class ClickHouseWriter implements LogWriter {
  // Each insert plans two views, makes three parts and syncs their files, which costs as much as thousands of rows.
  readonly rowsPerCommit = 20_000;
  readonly #server: Server;
  readonly #resources: ResourceWriter;
  readonly #arrivals: Arrivals;
  readonly #receipts: Pick<Bookkeeping, "firstReceived">;

  constructor(
    server: Server,
    resources: ResourceWriter,
    arrivals: Arrivals,
    receipts: Pick<Bookkeeping, "firstReceived">,
  ) {
    this.#server = server;
    this.#resources = resources;
    this.#arrivals = arrivals;
    this.#receipts = receipts;
  }

  newGroup(): LogColumns {
    return new LogColumns();
  }

  /** Every row is inserted, resent or not: an earlier attempt may have reached the table and not its views. */
  async append(rows: Rows): Promise<Rows> {
    const columns = LogColumns.of(rows);
    await this.#resources.write(columns.runs, (due) => {
      const lines = due.map(({ id, json, until }) =>
        JSON.stringify({ id, attributes: json, used_until: until / SECOND }),
      );
      return this.#server.insert("telemetry_resources", "JSONEachRow", lines.join("\n"));
    });
    await this.#server.insert("telemetry_logs", "Native", columns.encode());
    return this.#arrivals.record(rows, columns.runs);
  }

  firstReceived(ids: readonly string[], time: Micros): Promise<Map<string, Micros>> {
    return this.#receipts.firstReceived(ids, time);
  }
}
