import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The programs that some tests run, each with the Debian package that has it and the variable that can name its path. */
export const PROGRAMS = {
  pgbouncer: { package: "pgbouncer", variable: "TEST_PGBOUNCER" },
  rsyslogd: { package: "rsyslog", variable: "TEST_RSYSLOGD" },
  logger: { package: "bsdutils", variable: "TEST_LOGGER" },
  script: { package: "bsdutils", variable: "TEST_SCRIPT" },
  "systemd-analyze": { package: "systemd", variable: "TEST_SYSTEMD_ANALYZE" },
  "prometheus-alertmanager": { package: "prometheus-alertmanager", variable: "TEST_ALERTMANAGER" },
};

/** The path of a program, if it is there. Debian's servers are in a folder that is on root's `PATH` only. */
export function findProgram(name) {
  const folders = [...process.env.PATH.split(delimiter), "/usr/sbin"];
  const paths = [process.env[PROGRAMS[name].variable], ...folders.map((folder) => join(folder, name))];
  return paths.find((path) => path && existsSync(path));
}

/** The same for a test, which fails in CI if the program is missing, and elsewhere is reported as not run. */
export function needProgram(name, skip) {
  const path = findProgram(name);
  if (path) return path;
  const advice = `There is no ${name}. Run scripts/install-programs.js, or set ${PROGRAMS[name].variable}.`;
  if (process.env.CI) throw new Error(advice);
  return skip(advice);
}
