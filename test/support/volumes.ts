import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmdirSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Mounts a file system of some megabytes until the test ends. Where that is not allowed, the test fails in CI and is skipped elsewhere. */
export function smallVolume({ skip, onTestFinished }, megabytes) {
  const folder = mkdtempSync(join(tmpdir(), "logferry-test-"));
  const isMounted = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${megabytes * 1e6}`, "tmpfs", folder]).status === 0;
  onTestFinished(() => {
    if (isMounted) execFileSync("umount", ["--lazy", folder]);
    rmdirSync(folder);
  });
  if (!isMounted && process.env.CI) throw new Error("A tmpfs cannot be mounted. Run the tests as root, on Linux.");
  if (!isMounted) skip("It needs root on Linux, to mount a tmpfs.");
  const usedBytes = () => {
    const { blocks, bfree, bsize } = statfsSync(folder);
    return (blocks - bfree) * bsize;
  };
  return { folder, usedBytes };
}
