import { makeLogger } from "@logferry/logging";
import pg from "pg";
import { inTransaction, type Session } from "./database.js";

const log = makeLogger("logferry.database");

/** Lists some tables, as they are at that moment. */
export type TableList = (session: Session) => Promise<string[]>;

/** Revokes other roles' access to the credentials, and logs a warning if any had access. */
export async function revokeCredentialAccess(session: Session): Promise<void> {
  const revoked = await session.query<{ role: string }>("SELECT logferry_close_credentials() AS role ORDER BY 1");
  if (revoked.length === 0) return;
  log.warn(
    "The logferry_* tables hold credentials, so the rights of %s to them were revoked. If untrusted users could act as one of those roles, check the tokens and accounts. A role for backups can have pg_read_all_data.",
    revoked.map(({ role }) => role).join(", "),
  );
}

/** Lets the role of `--read-database-url` read some tables that other roles have no access to. */
export function grantReaderAccess(session: Session, role: string, tablesOf: TableList): Promise<void> {
  return inTransaction(session, async () => {
    await session.script("SELECT pg_advisory_xact_lock(hashtext('logferry privileges'))");
    const tables = await tablesOf(session);
    await session.script(`GRANT SELECT ON ${tables.join(", ")} TO ${pg.escapeIdentifier(role)}`);
  });
}
