import type { Session } from "./database.js";

/** The kinds of work that one collector does at a time. */
export type Lock = "maintenance" | "sealing" | "clickhouse schema";

/** Runs some work with a lock, for which it waits. */
export async function withLock<Result>(session: Session, lock: Lock, work: () => Promise<Result>): Promise<Result> {
  await session.script(`SELECT pg_advisory_lock(${keyOf(lock)})`);
  return thenUnlock(session, lock, work);
}

/** Runs some work with a lock, or resolves to undefined if another collector has it. */
export async function withLockIfFree<Result>(
  session: Session,
  lock: Lock,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  const [attempt] = await session.query<{ held: boolean }>(`SELECT pg_try_advisory_lock(${keyOf(lock)}) AS held`);
  return attempt?.held ? thenUnlock(session, lock, work) : undefined;
}

async function thenUnlock<Result>(session: Session, lock: Lock, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } finally {
    // If the connection is gone, so is the lock, and the work's own error says more.
    await session.script(`SELECT pg_advisory_unlock(${keyOf(lock)})`).catch(() => {});
  }
}

/** Each schema has locks of its own. Those of `public` are the ones that released collectors take. */
function keyOf(lock: Lock): string {
  return `hashtext(concat_ws(' ', 'logferry ${lock}', nullif(current_schema(), 'public')))`;
}
