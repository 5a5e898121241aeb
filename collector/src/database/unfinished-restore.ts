import type { Session } from "./database.js";
import { existingTables } from "./tables.js";

/** The checksum of the backup whose restore is unfinished, if there is one. The schema may be of any version. */
export async function unfinishedRestore(session: Session): Promise<string | undefined> {
  if ((await existingTables(session, ["logferry_unfinished_restore"])).length === 0) return undefined;
  const [found] = await session.query<{ checksum: string }>("SELECT checksum FROM logferry_unfinished_restore");
  return found?.checksum;
}

/** Throws if a database holds part of a backup. It may lack its credentials, and would then be open to anyone. */
export async function refuseUnfinishedRestore(session: Session): Promise<void> {
  if (await unfinishedRestore(session))
    throw new Error('a restore into it has not ended. Run "logferry restore" again');
}
