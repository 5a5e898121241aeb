import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { unusedUrl } from "../../support/collector.js";
import { temporaryFolder } from "../../support/files.js";
import { start } from "../../support/processes.js";
import { needProgram } from "../../support/programs.js";

const NOBODY = 65_534;

/** Starts a PgBouncer in front of a database until the test ends, and gives the connection string through it. */
export async function startPgBouncer({ skip }, databaseUrl, settings) {
  const program = needProgram("pgbouncer", skip);
  const url = new URL(databaseUrl);
  const folder = temporaryFolder();
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: new URL(await unusedUrl()).port,
    unix_socket_dir: "",
    auth_type: "scram-sha-256",
    auth_file: join(folder, "users"),
    ...settings,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`);
  const file = join(folder, "pgbouncer.ini");
  writeFileSync(file, ["[databases]", `* = host=127.0.0.1 port=${url.port}`, "[pgbouncer]", ...lines, ""].join("\n"));
  writeFileSync(all.auth_file, `"${url.username}" "${url.password}"\n`);
  // It refuses to run as root.
  const asRoot = process.getuid() === 0;
  if (asRoot) for (const path of [folder, file, all.auth_file]) chmodSync(path, 0o755);
  const { output } = start(program, [file], { cwd: folder, ...(asRoot && { uid: NOBODY, gid: NOBODY }) });
  await expect.poll(() => output.stderr).toContain("process up");
  url.port = all.listen_port;
  return url.href;
}
