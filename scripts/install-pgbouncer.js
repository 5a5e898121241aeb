// Installs PgBouncer for the tests of poolers, unless there is one.
import { findPgBouncer } from "../test/postgres/support/find-pgbouncer.js";
import { installPackage } from "./apt.js";

if (!findPgBouncer()) await installPackage("pgbouncer");
if (!findPgBouncer()) {
  console.error(
    "PgBouncer could not be installed with apt. Install it another way, or set TEST_PGBOUNCER to its path.",
  );
  process.exit(1);
}
