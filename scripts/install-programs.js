// Installs the programs that some tests run, unless they are there.
import { findProgram, PROGRAMS } from "../test/support/programs.js";
import { installPackages } from "./apt.js";

const missing = () => Object.keys(PROGRAMS).filter((name) => !findProgram(name));

if (missing().length > 0) await installPackages(missing().map((name) => PROGRAMS[name].package));
for (const name of missing()) {
  console.error(
    `${name} could not be installed with apt. Install it another way, or set ${PROGRAMS[name].variable} to its path.`,
  );
  process.exitCode = 1;
}
