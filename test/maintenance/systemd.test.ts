import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkout, temporaryFolder } from "../support/files.js";
import { needProgram } from "../support/programs.js";

test("the manual's units pass systemd-analyze verify with no warning", ({ skip }) => {
  const page = readFileSync(join(checkout, "docs/operations/collector.md"), "utf8");
  const folder = temporaryFolder();
  const paths = Array.from(page.matchAll(/```ini\n# \/etc\/systemd\/system\/(\S+)\n(.*?)```/gs), ([, name, unit]) => {
    writeFileSync(join(folder, name), unit);
    return join(folder, name);
  });
  expect(paths).toHaveLength(3);
  const { status, stderr } = spawnSync(needProgram("systemd-analyze", skip), ["verify", ...paths], {
    encoding: "utf8",
  });
  // It also reports on the machine's own units, which these depend on.
  const warnings = stderr.split("\n").filter((line) => line.includes("logferry"));
  expect({ status, warnings }).toEqual({ status: 0, warnings: [] });
});
