/** The SQLSTATE of a statement that gave up waiting for a lock. */
export const LOCK_NOT_AVAILABLE = "55P03";

/** One connection, with only the operations that the collector needs. */
export interface Session {
  /** Runs one statement. */
  query<Result>(sql: string, parameters?: readonly unknown[]): Promise<Result[]>;
  /** Runs statements that have no parameters. */
  script(sql: string): Promise<void>;
  /** Runs `COPY target FROM` on data in the binary format. */
  copyIn(target: string, data: Buffer): Promise<void>;
  /** Streams a query's single column as lines, with backpressure. Its values must be JSON. */
  copyOut(query: string): AsyncIterable<Buffer>;
}

/** What a session is for. Each purpose has its own connections and time limit, so that reads cannot starve writes. */
export type Purpose = "write" | "read" | "follow" | "check" | "control" | "maintenance";

/** A PostgreSQL database. */
export interface Database {
  /** Runs some work on a pooled session, and then returns the session to its pool. */
  use<Result>(purpose: Purpose, work: (session: Session) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** Commits some work, or rolls it back if it throws. `begin` is the SQL that starts the transaction. */
export async function inTransaction<Result>(
  session: Session,
  work: () => Promise<Result>,
  begin = "BEGIN ISOLATION LEVEL READ COMMITTED",
): Promise<Result> {
  try {
    await session.script(begin);
    const result = await work();
    await session.script("COMMIT");
    return result;
  } catch (error) {
    // If the connection is gone, so is the transaction, and the first error says more.
    await session.script("ROLLBACK").catch(() => {});
    throw error;
  }
}

/** The SQLSTATE of an error from the server, or an empty string for any other error. */
export function sqlState(error: unknown): string {
  const { code, severity } = (error ?? {}) as { code?: unknown; severity?: unknown };
  return severity !== undefined && typeof code === "string" ? code : "";
}

/**
 * Commits some work that needs an exclusive lock, unless that takes too long to get. Resolves to whether it did.
 * While a request for such a lock waits behind a long read, all writes wait behind the request, so it must give up.
 */
export async function unlessLocked(session: Session, waitMs: number, work: () => Promise<unknown>): Promise<boolean> {
  try {
    await inTransaction(session, async () => {
      await session.script(`SET LOCAL lock_timeout = ${waitMs}`);
      await work();
    });
    return true;
  } catch (error) {
    if (sqlState(error) === LOCK_NOT_AVAILABLE) return false;
    throw error;
  }
}
