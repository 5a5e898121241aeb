import { chromium } from "playwright-core";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { findChromium } from "./chromium.js";

/**
 * One Chromium for a file. Its `test` passes a new page, and fails on an uncaught error there. With no Chromium the
 * tests fail in CI, and elsewhere are reported as not run.
 */
export function sharedBrowser() {
  const executablePath = findChromium();
  const shared = {};
  beforeAll(async () => {
    if (!executablePath && process.env.CI) throw new Error("There is no Chromium. Run scripts/install-browser.js.");
    shared.browser = executablePath && (await chromium.launch({ executablePath }));
    return () => shared.browser?.close();
  });
  return (name, body, options = {}) =>
    test(name, async ({ skip }) => {
      if (!shared.browser) skip("There is no Chromium. Run scripts/install-browser.js, or set TEST_CHROMIUM.");
      const context = await shared.browser.newContext({
        viewport: { width: 1360, height: 780 },
        timezoneId: "UTC",
        ...options,
      });
      onTestFinished(() => context.close());
      const page = await context.newPage();
      page.setDefaultTimeout(20_000);
      const problems = [];
      page.on("pageerror", ({ message }) => message.includes("on purpose") || problems.push(message));
      page.on("console", (line) => /Content.Security|Trusted/.test(line.text()) && problems.push(line.text()));
      await body(page);
      expect(problems).toEqual([]);
    });
}
