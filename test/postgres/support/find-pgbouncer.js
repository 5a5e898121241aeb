import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The path of a PgBouncer: `TEST_PGBOUNCER`, one on the `PATH`, or Debian's, whose folder is on root's `PATH` only. */
export function findPgBouncer() {
  const folders = [...process.env.PATH.split(delimiter), "/usr/sbin"];
  const paths = [process.env.TEST_PGBOUNCER, ...folders.map((folder) => join(folder, "pgbouncer"))];
  return paths.find((path) => path && existsSync(path));
}
