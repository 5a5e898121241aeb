// Builds a commit in a temporary folder, and has it write the fixtures of the upgrade tests.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { install, prepareTests, root, run, runSuite } from "./checkout.js";

const [revision] = process.argv.slice(2);
if (!revision) throw new Error("Name the released commit: npm run record-release -- <commit>");
const git = (...args) => execFileSync("git", args, { cwd: root, maxBuffer: 2 ** 30 });
const commit = git("rev-parse", "--verify", "--short=7", `${revision}^{commit}`).toString().trim();
const fixtures = join(root, "test/upgrade/releases", commit);
if (existsSync(fixtures)) throw new Error(`${commit} is recorded already. To record it again, delete ${fixtures}.`);

const build = mkdtempSync(join(tmpdir(), "logferry-release-"));
process.on("exit", (status) => {
  rmSync(build, { recursive: true, force: true });
  if (status !== 0) rmSync(fixtures, { recursive: true, force: true });
});
execFileSync("tar", ["-x", "-f", "-", "-C", build], { input: git("archive", commit) });
await run(process.execPath, ["scripts/install.js", "."], { cwd: build });
await run(process.execPath, ["scripts/build.js"], { cwd: build });

await Promise.all([prepareTests(), install("test/clickhouse")]);
process.env.RECORD_RELEASE = JSON.stringify({ commit, build });
await runSuite("release", "--bail=1");
