import { createWriteStream, existsSync, statSync } from "node:fs";
import { open, readdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Writable } from "node:stream";
import { messageOf } from "@logferry/logging/internal";

const ABANDONED_MS = 3_600_000;

/** Writes a file under a temporary name, and renames it once it is complete and synced. Only its owner may read it. */
export async function writeAtomically<Result>(
  path: string,
  write: (output: Writable) => Promise<Result>,
): Promise<Result> {
  if (existsSync(path) && !statSync(path).isFile()) {
    throw new Error(`${path} is not an ordinary file. Name one, or pass - for standard output.`);
  }
  await removeAbandoned(path);
  const partial = `${path}.${process.pid}.partial`;
  const file = await open(partial, "wx", 0o600).catch((cause) => {
    throw new Error(`${path} cannot be written: ${messageOf(cause)}.`, { cause });
  });
  const output = createWriteStream("", { fd: file, flush: true });
  try {
    const result = await write(output);
    await rename(partial, path);
    await syncFolder(dirname(path));
    return result;
  } catch (error) {
    output.destroy();
    await rm(partial, { force: true });
    throw error;
  }
}

/** Removes the temporary files of earlier runs that were killed. */
async function removeAbandoned(path: string): Promise<void> {
  const names = await readdir(dirname(path)).catch(() => []);
  for (const name of names.filter((each) => /^(.*)\.\d+\.partial$/s.exec(each)?.[1] === basename(path))) {
    const partial = join(dirname(path), name);
    const changedAt = statSync(partial, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - changedAt > ABANDONED_MS) await rm(partial, { force: true });
  }
}

/** Windows cannot open a folder, and needs no such step. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}
