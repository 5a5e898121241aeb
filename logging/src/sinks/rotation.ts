import { readdirSync, renameSync, statSync, unlinkSync } from "node:fs";
import { join, type ParsedPath, parse } from "node:path";

let lastStampMs = 0;

/** The path with the process id before its extension: `app.4711.log`. */
export function withProcessId(path: string): string {
  return withInfix(parse(path), String(process.pid));
}

/** Renames a file to `app.20260115T103045123Z-3f9a.log`. */
export function moveAside(path: string): void {
  // Increasing timestamps keep the names in order. The random part keeps two processes from choosing the same name.
  lastStampMs = Math.max(Date.now(), lastStampMs + 1);
  const stamp = new Date(lastStampMs).toISOString().replace(/[-:.]/g, "");
  const random = Math.random().toString(16).slice(2, 6).padEnd(4, "0");
  unlessGone(() => renameSync(path, withInfix(parse(path), `${stamp}-${random}`)));
}

/**
 * Deletes all but the newest `keep` old files of a log, whichever run wrote them. With `includePid`, the file of a
 * process that has ended is an old file too. Tries every file, and then throws the first failure.
 */
export function deleteOldFiles(path: string, keep: number, includePid: boolean): void {
  const { dir, name, ext } = parse(path);
  const old: { path: string; modifiedMs: number }[] = [];
  for (const file of readdirSync(dir)) {
    if (!file.startsWith(`${name}.`) || !file.endsWith(ext)) continue;
    const infix = file.slice(name.length + 1, file.length - ext.length);
    const rotated = /^(\d+\.)?\d{8}T\d{9}Z-[0-9a-f]{4}$/.test(infix);
    if (!rotated && !(includePid && /^\d{1,7}$/.test(infix) && !isRunning(Number(infix)))) continue;
    const stats = statSync(join(dir, file), { throwIfNoEntry: false });
    if (stats) old.push({ path: join(dir, file), modifiedMs: stats.mtimeMs });
  }
  old.sort((a, b) => b.modifiedMs - a.modifiedMs || (a.path < b.path ? 1 : -1));

  let failure: unknown;
  for (const file of old.slice(keep)) {
    try {
      unlessGone(() => unlinkSync(file.path));
    } catch (error) {
      failure ??= error;
    }
  }
  if (failure) throw failure;
}

function withInfix({ dir, name, ext }: ParsedPath, infix: string): string {
  return join(dir, `${name}.${infix}${ext}`);
}

/** Another process that shares the log may have done the same step a moment ago. */
function unlessGone(step: () => void): void {
  try {
    step();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
