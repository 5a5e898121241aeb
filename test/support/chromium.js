import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** The path of a Chromium: `TEST_CHROMIUM`, Playwright's own, or one on the `PATH`. */
export function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "google-chrome"].map((name) => join(folder, name)),
  );
  return [process.env.TEST_CHROMIUM, chromium.executablePath(), ...onPath].find((path) => path && existsSync(path));
}
