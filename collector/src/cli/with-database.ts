import { messageOf } from "@logferry/logging/internal";
import { inspectServer } from "../database/connecting/inspect.js";
import type { Database } from "../database/database.js";
import { PgDatabase } from "../database/pg-database.js";
import type { Server } from "../database/server.js";
import { untilSignalled } from "./signals.js";

/**
 * Runs a command's work directly on a server's database, and then releases the server, also after Ctrl-C. A failure's
 * message begins with `failing`, such as "Cannot back up the database".
 */
export async function withDatabase<Result>(
  reach: () => Promise<Server>,
  failing: string,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  // From here on, Ctrl-C cannot leave an embedded server running.
  const signalled = untilSignalled();
  const server = await reach();
  const database = new PgDatabase(server.url, 0);
  const interrupted = signalled.then(() => Promise.reject(new Error("it was interrupted")));
  try {
    const working = inspectServer(server.url, "--database-url").then(() => work(database));
    return await Promise.race([working, interrupted]);
  } catch (cause) {
    throw new Error(`${failing} ${server.location}: ${messageOf(cause).replace(/[.\s]+$/, "")}.`, { cause });
  } finally {
    await database.close().finally(server.release);
  }
}
