const LOCKED = `
  SELECT DISTINCT relname FROM pg_locks JOIN pg_class ON oid = relation WHERE pid IS NOT DISTINCT FROM pg_backend_pid() OR pid IS NULL`;

/**
 * Finds out which tables a store's last read locked. Those are the ones that it was planned for, so their number
 * measures its planning without a clock. `wrap` goes around the store's database.
 */
export function watchLocks() {
  let names = [];
  async function watching(session, work) {
    await session.script("BEGIN ISOLATION LEVEL REPEATABLE READ");
    const script = (sql) => session.script(sql.replace(/^(BEGIN[^;]*|COMMIT)/, "SELECT"));
    const result = await work({ ...session, script });
    names = (await session.query(LOCKED)).map(({ relname }) => relname);
    await session.script("COMMIT");
    return result;
  }
  return {
    locked: (pattern) => names.filter((name) => pattern.test(name)),
    wrap: (database) => ({
      use: (purpose, work) => database.use(purpose, purpose === "read" ? (session) => watching(session, work) : work),
      close: () => database.close(),
    }),
  };
}
