import { CONNECT_TIMEOUT_MS, Endpoint } from "./endpoint.js";
import { SharedSessions, sharesSessions } from "./pooler.js";

// A superuser is held to neither limit, and -1 stands for none.
const FACTS = `
  SELECT current_user AS role, current_schema() AS schema,
    CASE WHEN NOT rolsuper THEN least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1)) END AS "connectionLimit"
  FROM pg_roles, pg_database WHERE rolname = session_user AND datname = current_database()`;

/** What a connection string leads to. */
export interface ServerFacts {
  readonly role: string;
  /** Where new tables go. Null if the role can use no schema of its search path. */
  readonly schema: string | null;
  /** The lower of the role's and the database's. */
  readonly connectionLimit: number | null;
}

/** Looks at a server before anything is set or locked on it. Throws if the connection string of `flag` will not do. */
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
