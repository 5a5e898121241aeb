// Installs Chromium for the browser tests: from apt where that can be used, or else Playwright's.
import { installPackages } from "./apt.js";
import { install, run } from "./checkout.js";

await install("test");
const { findChromium, findPreferredChromium } = await import("../test/support/chromium.js");

if (!findPreferredChromium()) await installPackages(["chromium-headless-shell"]);
if (!findChromium()) await installPackages(["chromium"]);
if (!findChromium())
  await run(process.execPath, ["test/node_modules/playwright-core/cli.js", "install", "--with-deps", "chromium"]);
