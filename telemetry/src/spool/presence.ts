import { randomBytes } from "node:crypto";
import { closeSync, openSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { connect, createServer, type Server } from "node:net";
import { join } from "node:path";

const MARKER = /^([0-9a-f]{16})\.sock$/;
// The shortest limit on a Unix socket's path is macOS's.
const MAX_SOCKET_PATH_BYTES = 103;
const STALE_AFTER_MS = 60_000;

/**
 * A liveness marker: listens on a socket in a shared folder, so that other processes can see that this thread is alive.
 * The kernel closes the socket however its owner ends. A process id would not work: ids are reused, threads share one,
 * and containers that share a volume each have their own.
 */
export class Presence {
  /** Names this owner in the folder. */
  readonly id = randomBytes(8).toString("hex");
  readonly #folder: string;
  readonly #address: Address;
  readonly #server: Server;

  /** Throws if the folder cannot hold a socket. */
  constructor(folder: string) {
    this.#folder = folder;
    this.#address = addressOf(folder, this.id);
    this.#server = createServer((socket) => socket.destroy()).on("error", () => {});
    // An exclusive socket is bound before `listen` returns, also in a cluster worker.
    this.#server.listen({ path: this.#address.path, exclusive: true }).unref();
    if (!this.#server.listening) {
      this.#address.release();
      throw new Error(`cannot create a socket in ${folder}`);
    }
    if (!this.#address.inFolder) writeFileSync(markerOf(folder, this.id), "");
  }

  /** When in doubt, an owner is alive. */
  #isAlive(id: string): Promise<boolean> {
    const address = addressOf(this.#folder, id);
    return new Promise<boolean>((resolve) => {
      const socket = connect(address.path, () => {
        socket.destroy();
        resolve(true);
      });
      socket.on("error", ({ code }: NodeJS.ErrnoException) => resolve(code !== "ECONNREFUSED" && code !== "ENOENT"));
    }).finally(address.release);
  }

  /** Returns the ids of the other live owners, and removes the sockets of dead ones. */
  async others(): Promise<string[]> {
    const alive: string[] = [];
    for (const file of readdirSync(this.#folder)) {
      const id = MARKER.exec(file)?.[1];
      if (id === undefined || id === this.id) continue;
      const marker = markerOf(this.#folder, id);
      if (await this.#isAlive(id)) alive.push(id);
      // A new socket refuses connections for a moment, between being bound and listening.
      else if (ageMs(marker) > STALE_AFTER_MS) rmSync(marker, { force: true });
    }
    return alive;
  }

  leave(): void {
    this.#server.close();
    this.#address.release();
    rmSync(markerOf(this.#folder, this.id), { force: true });
  }
}

interface Address {
  readonly path: string;
  readonly inFolder: boolean;
  release(): void;
}

function markerOf(folder: string, id: string): string {
  return join(folder, `${id}.sock`);
}

function ageMs(path: string): number {
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
}

function addressOf(folder: string, id: string): Address {
  const path = markerOf(folder, id);
  const release = () => {};
  if (process.platform === "win32") return { path: `\\\\.\\pipe\\logferry-${id}`, inFolder: false, release };
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return { path, inFolder: true, release };
  if (process.platform !== "linux") return { path: `/var/tmp/logferry-${id}.sock`, inFolder: false, release };
  const descriptor = openSync(folder, "r");
  return { path: `/proc/self/fd/${descriptor}/${id}.sock`, inFolder: true, release: () => closeSync(descriptor) };
}
