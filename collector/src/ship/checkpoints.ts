import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import type { Position } from "../formats/position.js";

/** How many of a log's first bytes identify it. */
export const HEAD_BYTES = 4096;

const FILE = /^[0-9a-f-]{36}\.v1\.json$/;
const FORGET_AFTER_MS = 90 * 86_400_000;

/** A byte range of a log, and the hash of its content. */
export interface Fingerprint {
  readonly offset: number;
  readonly length: number;
  readonly hash: string;
}

/**
 * How far one log has been shipped. A log is identified by its content, so its checkpoint survives renames, copies and
 * compression. This is a stored format: the members keep their released names.
 */
export interface Checkpoint {
  /** A record's id is derived from this and the record's offset. */
  readonly producerId: string;
  /** Shared by successive logs at one path. It stays the same across runs, so that a resent record is identical. */
  readonly sessionId: string;
  /** Where the log was written. */
  readonly path: string;
  /** The file's time of modification when it was found, in milliseconds. */
  readonly foundAt: number;
  inode: string;
  /** Its first bytes. */
  head: Fingerprint;
  /** The bytes just before the position. */
  tail: Fingerprint;
  /** Everything before it is acknowledged. */
  position: Position;
  /** Set while records up to this offset are in flight, if they would be parsed differently once the file has grown. */
  cutAt?: number | undefined;
  /** The size of the sample from which the log's format was last detected. */
  sampled?: number | undefined;
  /** Up to this offset, version 0.1.0 may have sent the log. That version's own checkpoints lack it. */
  releasedUntil?: number | undefined;
  /** How many records were rejected, the first reason, and the retention at the time. */
  rejected?: { count: number; example: string; retentionDays: number | null } | undefined;
}

/** Fingerprints the bytes that start at an offset. */
export function fingerprintOf(offset: number, bytes: Buffer): Fingerprint {
  return { offset, length: bytes.length, hash: createHash("sha256").update(bytes).digest("base64url").slice(0, 22) };
}

/** Whether bytes read from a fingerprint's offset start with the fingerprinted content. */
export function matchesFingerprint(bytes: Buffer, fingerprint: Fingerprint): boolean {
  return fingerprintOf(fingerprint.offset, bytes.subarray(0, fingerprint.length)).hash === fingerprint.hash;
}

/** The checkpoints of the logs that go to one destination, a file for each. */
export class Checkpoints {
  readonly all: Checkpoint[] = [];
  /** The checkpoints of other destinations. */
  readonly elsewhere: Checkpoint[] = [];
  readonly #folder: string;

  /** With `ignoreSaved`, every log counts as new. */
  constructor(directory: string, destination: string, service: string | undefined, ignoreSaved: boolean) {
    const parent = join(directory, folderName(service ?? ""));
    this.#folder = join(parent, folderName(destination));
    fs.mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    if (ignoreSaved) return;
    for (const entry of fs.readdirSync(parent, { withFileTypes: true })) {
      const folder = join(parent, entry.name);
      if (entry.isDirectory()) (folder === this.#folder ? this.all : this.elsewhere).push(...load(folder));
    }
  }

  /** Writes a checkpoint durably and atomically. */
  save(checkpoint: Checkpoint): void {
    if (!this.all.includes(checkpoint)) this.all.unshift(checkpoint);
    const path = join(this.#folder, `${checkpoint.producerId}.v1.json`);
    const temporary = `${path}.${process.pid}`;
    fs.writeFileSync(temporary, JSON.stringify(checkpoint), { mode: 0o600, flush: true });
    fs.renameSync(temporary, path);
    if (process.platform === "win32") return;
    const folder = fs.openSync(this.#folder, "r");
    try {
      fs.fsyncSync(folder);
    } finally {
      fs.closeSync(folder);
    }
  }
}

function folderName(text: string): string {
  return fingerprintOf(0, Buffer.from(text)).hash;
}

/** Loads the newest first, so that of two checkpoints for the same content, the one that got further is found. */
function* load(folder: string): Generator<Checkpoint> {
  const aged = fs
    .readdirSync(folder)
    .filter((name) => FILE.test(name))
    .map((name) => join(folder, name))
    .map((path) => ({ path, ageMs: Date.now() - fs.statSync(path).mtimeMs }))
    .sort((a, b) => a.ageMs - b.ageMs);
  for (const { path, ageMs } of aged) {
    const checkpoint = parse(path);
    if (ageMs > FORGET_AFTER_MS && !fs.existsSync(checkpoint.path)) fs.rmSync(path, { force: true });
    else yield checkpoint;
  }
}

function parse(path: string): Checkpoint {
  try {
    return JSON.parse(fs.readFileSync(path, "utf8"));
  } catch (cause) {
    throw new Error(`The checkpoint ${path} is damaged. Delete it to ship its log again from the start.`, { cause });
  }
}
