import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";

/** The SHA-256 of each of a build's migrations, by its path under `sql/`. */
export function migrationsOf(build) {
  const folder = join(build, "sql");
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith(".sql"));
  const hashes = {};
  for (const path of paths.sort()) {
    // git may check a file out with either line ending.
    const text = readFileSync(join(folder, path), "utf8").replaceAll("\r\n", "\n");
    hashes[path.replaceAll(sep, "/")] = createHash("sha256").update(text).digest("hex");
  }
  return hashes;
}

function versionOf(path) {
  return Number.parseInt(path.split("/").at(-1), 10);
}

/** ClickHouse numbers its own migrations, and the other folders share their numbers. */
function isClickHouse(path) {
  return path.startsWith("clickhouse/");
}

/** The version of PostgreSQL's schema once some migrations have run. */
export function schemaVersionOf(migrations) {
  const paths = Object.keys(migrations).filter((path) => !isClickHouse(path));
  return Math.max(...paths.map(versionOf));
}

/** The ways in which a released database would differ from a new one. */
export function breakingMigrationChanges(released, current) {
  const changes = [];
  for (const [path, hash] of Object.entries(released)) {
    if (!current[path]) changes.push(`sql/${path} is gone`);
    else if (current[path] !== hash) changes.push(`sql/${path} was edited. Restore it, and add a migration`);
  }
  for (const path of Object.keys(current).filter((each) => !released[each])) {
    const series = Object.keys(released).filter((each) => isClickHouse(each) === isClickHouse(path));
    const last = Math.max(...series.map(versionOf));
    if (versionOf(path) <= last) changes.push(`sql/${path} is new, so its number must be above ${last}`);
  }
  return changes;
}
