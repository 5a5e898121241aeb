// Installs systemd-analyze, with which a test checks the manual's units, unless it is there.
import { installPackage } from "./apt.js";
import { succeeds } from "./checkout.js";

const isThere = () => succeeds("systemd-analyze", ["--version"], { stdio: "ignore" }).catch(() => false);

if (!(await isThere())) await installPackage("systemd");
if (!(await isThere())) {
  console.error("systemd could not be installed with apt. Install its systemd-analyze another way.");
  process.exit(1);
}
