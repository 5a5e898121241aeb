import { succeeds } from "./checkout.js";

function apt(...args) {
  const command = ["apt-get", "--yes", "--option=Acquire::Retries=3", ...args];
  const [name, ...rest] = process.getuid?.() === 0 ? command : ["sudo", "-n", ...command];
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  return succeeds(name, rest, { stdio: ["ignore", "ignore", 2], env }).catch(() => false);
}

/** Installs some Debian packages, and says whether that could be done. */
export async function installPackages(names) {
  return (await apt("update")) && apt("install", "--no-install-recommends", ...names);
}
