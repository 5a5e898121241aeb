import { utimesSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../../../test/support/files.js";
import { isCopyOf, laterGenerations } from "./identify.js";
import { LogContent } from "./log-content.js";

async function contentOf(text) {
  const path = join(temporaryFolder(), "app.log");
  writeFileSync(path, text);
  const content = await LogContent.open(path);
  onTestFinished(() => content.close());
  return content;
}

test("finds the rotations of a log that were written since it was found, and no other log", async () => {
  const folder = temporaryFolder();
  const rotations = ["app-2026-01-15.log", "app.log-20260115", "app.log.1", "app.log.2.gz"];
  const others = ["app.log", "app-2.log", "app-error.log", "app.log.bak", "other.log.1"];
  for (const name of [...rotations, ...others, "app.log.9"]) writeFileSync(join(folder, name), "a line\n");
  writeFileSync(join(folder, "app.log.3"), "");
  utimesSync(join(folder, "app.log.9"), 0, 0);
  const found = await laterGenerations({ path: join(folder, "app.log"), foundAt: Date.now() - 60_000 });
  expect(found.map((path) => basename(path))).toEqual(rotations);
});

test("a file is a copy of a log only if both its start and its end are in that log", async () => {
  const start = "a line that every run begins with\n".repeat(1000);
  const original = await contentOf(`${start}first run\nand more\n`);
  expect(await isCopyOf(await contentOf(`${start}first run\n`), original)).toBe(true);
  expect(await isCopyOf(await contentOf(`${start}other run\n`), original)).toBe(false);
  expect(await isCopyOf(await contentOf(`another start\n${start}`), original)).toBe(false);
});
