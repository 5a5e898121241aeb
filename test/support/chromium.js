import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const firstThere = (paths) => paths.find((path) => path && existsSync(path));

/** The path in `TEST_CHROMIUM`, or else Chromium's headless shell, which takes less than half the CPU of the browser. */
export function findPreferredChromium() {
  return firstThere([process.env.TEST_CHROMIUM, ...onPath("chromium-headless-shell")]);
}

/** The path of a Chromium: the preferred one, Playwright's own, or one on the `PATH`. */
export function findChromium() {
  return firstThere([
    findPreferredChromium(),
    chromium.executablePath(),
    ...onPath("chromium"),
    ...onPath("google-chrome"),
  ]);
}
