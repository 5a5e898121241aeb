import { randomUUID } from "node:crypto";
import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { type Checkpoint, markOf, startsWithMark } from "./checkpoints.js";
import { START } from "./chunk.js";
import { LogContent } from "./log-content.js";
import { serviceOfPath, TAIL_BYTES } from "./shipped-log.js";

/** Whether rotation could have made one path of another, as `app.log.1` or `app-20260115.log.gz` of `app.log`. */
export function isRotationOf(path: string, original: string): boolean {
  const stem = serviceOfPath(original);
  const name = basename(path);
  return (
    path !== original &&
    dirname(path) === dirname(original) &&
    name.startsWith(stem) &&
    /^[._-]/.test(name.slice(stem.length))
  );
}

/** The checkpoint of a log that has not been seen before. */
export function newCheckpoint({ path, inode }: LogContent): Checkpoint {
  const nothing = markOf(0, Buffer.alloc(0));
  return { producerId: randomUUID(), path, inode, head: nothing, tail: nothing, position: START };
}

/**
 * The checkpoint, among some, whose log this file holds. The content must agree, and so must the inode or the name,
 * since two logs may well begin alike.
 */
export async function findCheckpoint(
  content: LogContent,
  candidates: readonly Checkpoint[],
): Promise<Checkpoint | undefined> {
  const head = await content.head();
  const alike = candidates.filter((checkpoint) => startsWithMark(head, checkpoint.head));
  const related = [
    ...alike.filter(({ inode }) => inode === content.inode),
    ...alike.filter(
      ({ inode, path }) => inode !== content.inode && (path === content.path || isRotationOf(content.path, path)),
    ),
  ];
  for (const checkpoint of related) {
    if (startsWithMark(await content.read(checkpoint.tail.offset, checkpoint.tail.length), checkpoint.tail))
      return checkpoint;
  }
  return undefined;
}

/** Whether a file is a copy of a log that was made before the log's last shipped lines were written. */
export async function isEarlierCopy(content: LogContent, checkpoint: Checkpoint): Promise<boolean> {
  if (!isRotationOf(content.path, checkpoint.path) || !startsWithMark(await content.head(), checkpoint.head))
    return false;
  return (await content.read(checkpoint.position.offset - 1, 1)).length === 0;
}

/** Whether all of a file is in another too, as when rotation has copied a log and has yet to truncate or delete it. */
export async function isCopyOf(content: LogContent, original: LogContent): Promise<boolean> {
  const head = await content.head();
  if (!head.equals((await original.head()).subarray(0, head.length))) return false;
  if (content.compressed || original.compressed) return true;
  const offset = Math.max((await content.stat()).size - TAIL_BYTES, 0);
  const tail = await content.read(offset, TAIL_BYTES);
  return tail.equals(await original.read(offset, tail.length));
}

/** Looks beside a log's first path for the file to which rotation has moved or copied it. */
export async function findRotated(checkpoint: Checkpoint): Promise<LogContent | undefined> {
  const folder = dirname(checkpoint.path);
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name);
    const content =
      entry.isFile() && isRotationOf(path, checkpoint.path) && (await LogContent.open(path).catch(() => undefined));
    if (!content) continue;
    if (await findCheckpoint(content, [checkpoint]).catch(() => undefined)) return content;
    await content.close();
  }
  return undefined;
}
