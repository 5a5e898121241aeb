// A pooler in transaction mode hands a server's session from client to client between transactions. The collector's
// time limits would then hit other clients, its advisory locks would never be released, and LISTEN would receive
// nothing.
//
// No pooler announces its mode, so this probes for it. One client changes an unused setting. If that client has a
// session to itself, it keeps seeing the setting and a second client never does.
import { randomUUID } from "node:crypto";
import { messageOf } from "@logferry/logging/internal";
import type pg from "pg";
import { CONNECT_TIMEOUT_MS, type Endpoint } from "./endpoint.js";

// In a busy pool, chance can hand a client the same session again.
const ROUNDS = 5;
const MARK = "logferry.probe";

/** Thrown for a connection string that leads to a pooler in transaction or statement mode. */
export class SharedSessions extends Error {
  constructor(flag: string) {
    super(
      `${flag} leads to a pooler in transaction mode, and the collector needs sessions of its own, for its locks, its time limits and LISTEN. ` +
        "Connect straight to the server, or through a pool in session mode: on Supabase that is port 5432, and on Neon the host without -pooler",
    );
  }
}

/** Whether the clients of an endpoint share the server's sessions. `client` is one of them. */
export async function sharesSessions(endpoint: Endpoint, client: pg.Client): Promise<boolean> {
  if (await isDirect(client)) return false;
  const other = await endpoint.connect({ query_timeout: CONNECT_TIMEOUT_MS });
  try {
    return await losesMark(client, other);
  } catch (error) {
    if (messageOf(error).includes("statement pooling")) return true;
    throw error;
  } finally {
    await other.end();
  }
}

/** A server tells a new connection its process id, and a pooler makes one up. */
async function isDirect(client: pg.Client): Promise<boolean> {
  const { processID } = client as { processID?: number | null };
  const { rows } = await client.query("SELECT pg_backend_pid() AS pid");
  return processID === null || processID === rows[0].pid;
}

async function losesMark(client: pg.Client, other: pg.Client): Promise<boolean> {
  const mark = randomUUID();
  const hasMark = async (each: pg.Client) => {
    const { rows } = await each.query(`SELECT current_setting('${MARK}', true) AS mark`);
    return rows[0].mark === mark;
  };
  await client.query(`SET ${MARK} = '${mark}'`);
  for (let round = 0; round < ROUNDS; round++) {
    // While this transaction is open, the first client cannot be given the other client's session.
    await other.query("BEGIN");
    const isShared = (await hasMark(other)) || !(await hasMark(client));
    await other.query("COMMIT");
    if (isShared) return true;
  }
  return false;
}
