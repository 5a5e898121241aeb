import type { Database } from "./database.js";
import { withSession } from "./with-session.js";

/** Resolves if the database responds and is not read-only. */
export function checkWritable(database: Database): Promise<void> {
  return withSession(database, "check", async (session) => {
    const [readOnly] = await session.query("SELECT 1 WHERE current_setting('transaction_read_only') = 'on'");
    if (readOnly) throw new Error("it is read-only");
  });
}
