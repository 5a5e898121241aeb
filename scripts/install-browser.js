// Installs Chromium for the browser tests, unless there is one: from apt where that can be used, or else Playwright's.
import { install, run, succeeds } from "./checkout.js";

function apt(...args) {
  const command = ["apt-get", "--yes", "--option=Acquire::Retries=3", ...args];
  const [name, ...rest] = process.getuid?.() === 0 ? command : ["sudo", "-n", ...command];
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  return succeeds(name, rest, { stdio: ["ignore", "ignore", 2], env }).catch(() => false);
}

await install("test");
const { findChromium } = await import("../test/support/chromium.js");

if (!findChromium() && (await apt("update"))) await apt("install", "--no-install-recommends", "chromium");
if (!findChromium())
  await run(process.execPath, ["test/node_modules/playwright-core/cli.js", "install", "--with-deps", "chromium"]);
