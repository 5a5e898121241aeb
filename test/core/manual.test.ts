import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../collector/dist/cli/main.js";
import { commandReference } from "../../scripts/command-reference.js";
import { checkout } from "../support/files.js";

const PAGES = readdirSync(join(checkout, "docs"), { recursive: true })
  .filter((file) => file.endsWith(".md"))
  .map((file) => join(checkout, "docs", file));
const README = join(checkout, "README.md");

const withoutCodeBlocks = (path) => readFileSync(path, "utf8").replace(/^```.*?^```/gms, "");

function linksOf(page) {
  return Array.from(withoutCodeBlocks(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g), ([, path, anchor]) => ({
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));
}

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return Array.from(withoutCodeBlocks(page).matchAll(/^#+ (.+)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w\- ]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("the command reference is what `npm run docs` writes", async () => {
  expect(readFileSync(join(checkout, "docs/reference/commands.md"), "utf8")).toBe(
    commandReference(await createProgram()),
  );
});

test("every link leads to a file and a heading that exist", () => {
  const links = [README, join(checkout, "CONTRIBUTING.md"), ...PAGES].flatMap((page) =>
    linksOf(page).map((link) => ({ page, ...link })),
  );
  const broken = links
    .filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)))
    .map(({ page, target, anchor }) => `${relative(checkout, page)} links to ${relative(checkout, target)}#${anchor}`);
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(broken).toEqual([]);
});

test("the README links to every page", () => {
  const linked = linksOf(README).map(({ target }) => target);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});
