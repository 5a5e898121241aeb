import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checkout } from "../../support/files.js";

const LAST_RELEASED = 7;

/** Gives a site the schema of the first release, by that release's own migrations. */
export async function migrateAsReleased(site, engine) {
  const files = ["shared", engine]
    .flatMap((part) =>
      readdirSync(join(checkout, "sql", part)).map((name) => [Number.parseInt(name, 10), `${part}/${name}`]),
    )
    .filter(([version]) => version <= LAST_RELEASED)
    .sort(([one], [other]) => one - other);
  await site.sql(`CREATE TABLE logferry_migrations (
    version integer PRIMARY KEY, engine text NOT NULL, file text NOT NULL, applied_at timestamptz NOT NULL DEFAULT now())`);
  for (const [version, file] of files) {
    const sql = readFileSync(join(checkout, "sql", file), "utf8");
    await site.sql(`${sql}; INSERT INTO logferry_migrations VALUES (${version}, '${engine}', '${file}')`);
  }
}
