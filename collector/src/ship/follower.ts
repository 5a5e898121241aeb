import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Checkpoint } from "./checkpoints.js";
import { expand, reportingFailure } from "./files.js";
import {
  findCheckpoint,
  findRotated,
  isCopyOf,
  isEarlierCopy,
  isRotationOf,
  laterGenerations,
  newCheckpoint,
} from "./identify.js";
import { inodeOf, LogContent } from "./log-content.js";
import type { FileShipment } from "./shipment.js";
import { ShippedLog } from "./shipped-log.js";

const POLL_MS = 200;
// After this long without a write, assume that no stack trace will follow the last record.
const QUIET_MS = 500;
// A program keeps writing to its renamed log until it is signalled to reopen it.
const ROTATED_MS = 5000;

interface Followed {
  readonly log: ShippedLog;
  version: string;
  changedAt: number;
  /** Whether this version of the file has been shipped as far as is possible. */
  caughtUp: boolean;
}

/** Follows the files that match the globs as they appear, grow and rotate. It polls, which works on any file system. */
export class Follower {
  readonly #patterns: readonly string[];
  readonly #shipment: FileShipment;
  /** By inode. */
  readonly #followed = new Map<string, Followed>();
  /** By path: the version of a file that failed or holds nothing new. It is skipped until it changes. */
  readonly #skipped = new Map<string, string>();

  constructor(patterns: readonly string[], shipment: FileShipment) {
    this.#patterns = patterns;
    this.#shipment = shipment;
  }

  /** Runs until the shipment's signal aborts. */
  async run(): Promise<void> {
    const { signal, checkpoints } = this.#shipment;
    try {
      const named = await this.#discover();
      // While nothing was running, these may have been rotated to a name that no glob matches.
      const earlier = checkpoints.all.filter(({ path }) => named.paths.includes(path));
      for (const checkpoint of this.#unfollowed(earlier)) await this.#followRotated(checkpoint);
      const newestFirst = earlier.sort((a, b) => b.foundAt - a.foundAt);
      const oldestByPath = new Map(newestFirst.map((checkpoint) => [checkpoint.path, checkpoint]));
      for (const checkpoint of oldestByPath.values()) await this.#followMissed(checkpoint);
      for (let { inodes } = named; !signal.aborted; { inodes } = await this.#discover()) {
        let behind = false;
        for (const [inode, followed] of [...this.#followed])
          behind = (await this.#advance(followed, inodes.has(inode))) || behind;
        if (!behind) await sleep(POLL_MS, undefined, { signal }).catch(() => {});
      }
    } finally {
      await Promise.all(Array.from(this.#followed.values(), ({ log }) => log.content.close()));
    }
  }

  async #discover(): Promise<{ paths: string[]; inodes: Set<string> }> {
    const paths = (await Promise.all(this.#patterns.map(expand))).flat();
    const inodes = new Set<string>();
    for (const path of paths) {
      const stats = await stat(path).catch(() => undefined);
      if (!stats?.isFile() || stats.size === 0) continue;
      inodes.add(inodeOf(stats));
      const version = versionOf(stats);
      if (this.#followed.has(inodeOf(stats)) || this.#skipped.get(path) === version) continue;
      const verdict = await reportingFailure(path, this.#shipment, () => this.#consider(path));
      if (verdict === "later" || verdict === "followed") this.#skipped.delete(path);
      else this.#skipped.set(path, version);
    }
    const present = new Set(paths);
    for (const path of this.#skipped.keys()) if (!present.has(path)) this.#skipped.delete(path);
    return { paths, inodes };
  }

  /** With `formerPath`, the file was rotated from there, and is followed only if its log is new. */
  async #consider(path: string, formerPath?: string): Promise<"followed" | "later" | "never"> {
    const content = await LogContent.open(path).catch((error) =>
      error.code === "ENOENT" ? undefined : Promise.reject(error),
    );
    if (!content) return "later";
    let checkpoint: Checkpoint | undefined;
    try {
      if (this.#followed.has(content.inode) || (await this.#mayBeFollowedAlready(content))) return "later";
      const { checkpoints } = this.#shipment;
      const candidates = this.#unfollowed(checkpoints.all);
      const known = await findCheckpoint(content, candidates);
      if (known ? formerPath : await isEarlierCopy(content, candidates)) return "never";
      checkpoint = known ?? (await newCheckpoint(content, checkpoints, formerPath));
      this.#follow(checkpoint, content);
      return "followed";
    } finally {
      if (!checkpoint) await content.close();
    }
  }

  /** With copy-and-truncate rotation, one log is in two files until the original is truncated and we notice that. */
  async #mayBeFollowedAlready(content: LogContent): Promise<boolean> {
    for (const { log } of this.#followed.values()) {
      if (!isRotationOf(content.path, log.checkpoint.path)) continue;
      if (await isCopyOf(content, log.content)) return true;
      if (!log.content.compressed && !(await findCheckpoint(log.content, [log.checkpoint]))) return true;
    }
    return false;
  }

  /** Ships a chunk of a log if there is one, and returns whether more is waiting. */
  async #advance(followed: Followed, isNamed: boolean): Promise<boolean> {
    const { log } = followed;
    const stats = await log.content.stat();
    if (versionOf(stats) !== followed.version) {
      Object.assign(followed, { version: versionOf(stats), changedAt: performance.now(), caughtUp: false });
    }
    const quietMs = performance.now() - followed.changedAt;
    // A compressed file does not grow, but it may still be being written.
    if (log.content.compressed && quietMs < QUIET_MS) return false;
    const retiring = quietMs >= ROTATED_MS && (!isNamed || stats.nlink === 0);
    if (followed.caughtUp && !retiring) return false;

    const atEnd = retiring || log.content.compressed ? "end line" : quietMs >= QUIET_MS ? "end record" : "wait";
    const result = await reportingFailure(log.content.path, this.#shipment, () => log.step(atEnd));
    followed.caughtUp = result === "done" && atEnd !== "wait";
    if (result === "more") return true;
    if (result === "done" && !retiring) return false;

    this.#followed.delete(log.content.inode);
    await log.content.close();
    if (result === undefined) this.#skipped.set(log.content.path, followed.version);
    if (result === "replaced") await this.#followRotated(log.checkpoint);
    // A log that was opened under a rotated name came from a search that also found the later logs.
    if (result !== undefined && log.content.path === log.checkpoint.path) await this.#followMissed(log.checkpoint);
    return result === "replaced";
  }

  async #followRotated(checkpoint: Checkpoint): Promise<void> {
    const content = checkpoint.head.length > 0 ? await findRotated(checkpoint) : undefined;
    if (content && this.#followed.has(content.inode)) await content.close();
    else if (content) this.#follow(checkpoint, content);
  }

  /** While nothing was running or the collector was down, a later log may have been created and rotated away. */
  async #followMissed(earlier: Checkpoint): Promise<void> {
    for (const path of await laterGenerations(earlier))
      await reportingFailure(path, this.#shipment, () => this.#consider(path, earlier.path));
  }

  #follow(checkpoint: Checkpoint, content: LogContent): void {
    const log = new ShippedLog(checkpoint, content, this.#shipment);
    this.#followed.set(content.inode, { log, version: "", changedAt: 0, caughtUp: false });
  }

  #unfollowed(checkpoints: readonly Checkpoint[]): Checkpoint[] {
    const followed = new Set(Array.from(this.#followed.values(), ({ log }) => log.checkpoint));
    return checkpoints.filter((checkpoint) => !followed.has(checkpoint));
  }
}

function versionOf({ ino, size, ctimeMs }: { ino: number; size: number; ctimeMs: number }): string {
  return `${ino} ${size} ${ctimeMs}`;
}
