// Installs Chromium for the browser tests, unless there is one: from apt where that can be used, or else Playwright's.
import { spawnSync } from "node:child_process";
import { install, run } from "./checkout.js";

await install("test");
const { findChromium } = await import("../test/support/chromium.js");
const asRoot = (...command) => {
  const [name, ...args] = process.getuid?.() === 0 ? command : ["sudo", "-n", ...command];
  return (
    spawnSync(name, args, {
      stdio: ["ignore", "ignore", 2],
      env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
    }).status === 0
  );
};

if (!findChromium() && asRoot("apt-get", "update"))
  asRoot("apt-get", "install", "-y", "--no-install-recommends", "chromium");
if (!findChromium())
  await run(process.execPath, ["test/node_modules/playwright-core/cli.js", "install", "--with-deps", "chromium"]);
