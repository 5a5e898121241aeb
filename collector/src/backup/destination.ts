import { createWriteStream, existsSync, statSync } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { Writable } from "node:stream";
import { messageOf } from "@logferry/logging/internal";

/** Has a file written under another name, and gives it its own only once it is whole and on the disk. Only its owner may read it. */
export async function writeWhole<Result>(path: string, write: (output: Writable) => Promise<Result>): Promise<Result> {
  if (existsSync(path) && !statSync(path).isFile()) {
    throw new Error(`${path} is not an ordinary file. Name one, or pass - for standard output.`);
  }
  const partial = `${path}.${process.pid}.partial`;
  const file = await open(partial, "wx", 0o600).catch((cause) => {
    throw new Error(`Cannot write ${path}: ${messageOf(cause)}.`, { cause });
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

/** Windows cannot open a folder, and needs no such step. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}
