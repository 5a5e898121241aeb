import { CONNECT_TIMEOUT_MS, Endpoint } from "./endpoint.js";
import { SharedSessions, sharesSessions } from "./pooler.js";

// Neither limit applies to a superuser, and -1 means no limit.
const FACTS = `
  SELECT current_user AS role, current_schema() AS schema,
    CASE WHEN NOT rolsuper THEN least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1)) END AS "connectionLimit"
  FROM pg_roles, pg_database WHERE rolname = session_user AND datname = current_database()`;

/** What an inspection finds out about a server. */
export interface ServerFacts {
  readonly role: string;
  /** Where new tables go. Null if the role can use no schema of its search path. */
  readonly schema: string | null;
  /** The lower of the role's and the database's. */
  readonly connectionLimit: number | null;
}

/** Inspects a server before anything is set or locked on it. Throws if `flag` names a pooler in transaction mode. */
export async function inspectServer(url: string, flag: string): Promise<ServerFacts> {
  const endpoint = new Endpoint(url);
  const client = await endpoint.connect({ query_timeout: CONNECT_TIMEOUT_MS });
  try {
    if (await sharesSessions(endpoint, client)) throw new SharedSessions(flag);
    const { rows } = await client.query(FACTS);
    return rows[0];
  } finally {
    await client.end();
  }
}
