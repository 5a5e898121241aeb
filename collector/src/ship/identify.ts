import { randomUUID } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { START } from "../formats/position.js";
import { type Checkpoint, type Checkpoints, fingerprintOf, matchesFingerprint } from "./checkpoints.js";
import { LogContent } from "./log-content.js";
import { serviceOfPath, TAIL_BYTES } from "./shipped-log.js";

/** Whether `path` could be a rotation of `original`, as `app.log.1` and `app-20260115.log.gz` are of `app.log`. */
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

/** Whether a name alone shows a rotation: a number or a date after the original's, or a date before its extension. */
function isGenerationOf(name: string, original: string): boolean {
  const plain = name.replace(/\.(?:gz|zst)$/, "");
  if (plain.startsWith(original)) return /^[._-]\d[\d._T-]*$/.test(plain.slice(original.length));
  const extension = extname(original);
  const stem = basename(original, extension);
  const between = plain.slice(stem.length, plain.length - extension.length);
  return plain === stem + between + extension && /^[._-]\d{4}-?\d\d-?\d\d[\d._TZ-]*$/.test(between);
}

/**
 * Creates the checkpoint of a log that is new to this destination. It reuses the ids that the log has at another
 * destination, since `logferry copy` may have copied those records here.
 */
export async function newCheckpoint(
  content: LogContent,
  { all, elsewhere }: Checkpoints,
  path = content.path,
): Promise<Checkpoint> {
  const nothing = fingerprintOf(0, Buffer.alloc(0));
  const used = new Set(all.map(({ producerId }) => producerId));
  const copyElsewhere = await findCheckpoint(
    content,
    elsewhere.filter(({ producerId }) => !used.has(producerId)),
  );
  return {
    producerId: copyElsewhere?.producerId ?? randomUUID(),
    sessionId: (copyElsewhere ?? all.find((earlier) => earlier.path === path))?.sessionId ?? randomUUID(),
    path,
    foundAt: (await content.stat()).mtimeMs,
    inode: content.inode,
    head: nothing,
    tail: nothing,
    position: START,
    releasedUntil: copyElsewhere
      ? (copyElsewhere.releasedUntil ?? copyElsewhere.cutAt ?? copyElsewhere.position.offset)
      : 0,
  };
}

/**
 * Finds the candidate checkpoint whose log this file holds. The content must match, and so must the inode or the name,
 * since two logs can start with the same bytes.
 */
export async function findCheckpoint(
  content: LogContent,
  candidates: readonly Checkpoint[],
): Promise<Checkpoint | undefined> {
  const head = await content.head();
  const related = [
    ...candidates.filter(({ inode }) => inode === content.inode),
    ...candidates.filter(
      ({ inode, path }) => inode !== content.inode && (path === content.path || isRotationOf(content.path, path)),
    ),
  ];
  // Hashed last, since a folder of thousands of files has as many candidates for each of them.
  for (const checkpoint of related.filter((each) => matchesFingerprint(head, each.head))) {
    if (matchesFingerprint(await content.read(checkpoint.tail.offset, checkpoint.tail.length), checkpoint.tail))
      return checkpoint;
  }
  return undefined;
}

/** Whether a file is a copy of a candidate's log, made before that log's last shipped lines were written. */
export async function isEarlierCopy(content: LogContent, candidates: readonly Checkpoint[]): Promise<boolean> {
  const head = await content.head();
  for (const checkpoint of candidates) {
    if (!isRotationOf(content.path, checkpoint.path) || !matchesFingerprint(head, checkpoint.head)) continue;
    if ((await content.read(checkpoint.position.offset - 1, 1)).length === 0) return true;
  }
  return false;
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

/** Searches the folder of a log's original path for the file that rotation has moved or copied it to. */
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

/** The rotations of a log's path that have been written to since that log was found. */
export async function laterGenerations({ path, foundAt }: Checkpoint): Promise<string[]> {
  const folder = dirname(path);
  const paths: string[] = [];
  for (const name of (await readdir(folder).catch(() => [])).sort()) {
    if (!isGenerationOf(name, basename(path))) continue;
    const stats = await stat(join(folder, name)).catch(() => undefined);
    if (stats?.isFile() && stats.size > 0 && stats.mtimeMs > foundAt) paths.push(join(folder, name));
  }
  return paths;
}
