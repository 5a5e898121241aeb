import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, renameSync } from "node:fs";
import { open } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { Endpoint } from "../client/endpoint.js";
import { Presence } from "./presence.js";
import { RunFolder } from "./run-folder.js";

// <producer id>.<owner id>.v<format version>. A run in a format that this code does not know is left alone.
const RUN_NAME = /^([0-9a-f]{32})\.([0-9a-f]{16})\.v1$/;

/** This user's folder for what Logferry keeps between runs. */
export function stateDirectory(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), ".local", "state"), "logferry");
}

/** The name of the folder for one service, collector and credential, which keeps records from going elsewhere. */
export function spoolFolderName(service: string, { urls, token, login }: Endpoint): string {
  const digest = createHash("sha256")
    .update(JSON.stringify([service, urls, token, login?.username]))
    .digest("hex");
  return `${service.replace(/[^\w-]+/g, "_").slice(0, 24)}-${digest.slice(0, 16)}`;
}

/** Whether a folder is a service's spool folder with something left in it. */
export function holdsRuns(path: string): boolean {
  return readdirSync(path).some((name) => RUN_NAME.test(name));
}

/** The folder that the runs of one service share, each in a folder of its own that is named for its live owner. */
export class SpoolFolder {
  readonly path: string;
  readonly #presence: Presence;
  readonly #unsynced = new Set<string>();
  #syncing: Promise<unknown> = Promise.resolve();

  /** Throws if the folder cannot be used. */
  constructor(path: string) {
    this.path = resolve(path);
    const firstCreated = mkdirSync(this.path, { recursive: true, mode: 0o700 });
    for (let created = this.path; firstCreated && created.startsWith(firstCreated); created = dirname(created)) {
      this.changed(dirname(created));
    }
    this.#presence = new Presence(this.path);
  }

  /** The folder of a run that this process owns. */
  runFolder(producerId: string): RunFolder {
    return new RunFolder(join(this.path, `${producerId}.${this.#presence.id}.v1`));
  }

  /** Takes over the runs whose owner has died, and returns the producer ids of all that this process owns. */
  async claimOrphans(): Promise<string[]> {
    // List the runs first: an owner listens before it creates its run's folder, so the later check is sure to see it.
    const runs = readdirSync(this.path).flatMap((name) => {
      const [, producerId, owner] = RUN_NAME.exec(name) ?? [];
      return producerId && owner ? [{ name, producerId, owner }] : [];
    });
    const alive = await this.#presence.others();
    return runs.flatMap(({ name, producerId, owner }) => {
      if (alive.includes(owner)) return [];
      try {
        // Of all the processes that try this, one succeeds.
        renameSync(join(this.path, name), this.runFolder(producerId).path);
        return [producerId];
      } catch {
        return [];
      }
    });
  }

  /** Notes a file or folder that the next `sync` must cover. */
  changed(path: string): void {
    this.#unsynced.add(path);
  }

  /** Forgets a file that was removed. */
  removed(path: string): void {
    this.#unsynced.delete(path);
  }

  /** Makes every change so far survive a power cut. */
  async sync(): Promise<void> {
    const paths = [...this.#unsynced];
    this.#unsynced.clear();
    // An earlier call may still be syncing changes that this caller depends on.
    const syncing = Promise.all([this.#syncing, syncAll(paths)]);
    this.#syncing = syncing.then(noResult, noResult);
    await syncing;
  }

  leave(): void {
    this.#presence.leave();
  }
}

function noResult(): void {}

async function syncAll(paths: string[]): Promise<void> {
  for (const path of paths) {
    try {
      const handle = await open(path, process.platform === "win32" ? "r+" : "r");
      await handle.sync().finally(() => handle.close());
    } catch (error) {
      // A file that is gone was acknowledged meanwhile. Windows cannot sync a folder, and need not.
      if (!["ENOENT", "EISDIR", "EPERM"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    }
  }
}
