import type { Session } from "../database/database.js";
import { latestVersion } from "../database/migrate.js";
import { checkVersion } from "../database/migrations.js";

/** The last migration of a database. Throws if this code does not know it, and so may not know all its tables. */
export async function checkSchemaIsKnown(session: Session): Promise<number> {
  const [last] = await session.query<{ version: number }>("SELECT max(version) AS version FROM logferry_migrations");
  const version = last?.version ?? 0;
  checkVersion(version, latestVersion());
  return version;
}
