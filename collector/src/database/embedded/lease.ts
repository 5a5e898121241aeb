// A lease with a heartbeat. A socket in the data folder shows who else on this machine is using it, but another
// machine's socket always looks dead. So the folder's user also keeps rewriting a file, and a process that finds
// another machine's file watches whether it changes. No clocks are compared.
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** How often a lease is renewed, and for how long it must be unchanged to count as abandoned. */
export interface LeaseTimes {
  readonly renewMs: number;
  readonly watchMs: number;
}

const TIMES: LeaseTimes = { renewMs: 2000, watchMs: 10_000 };
const POLLS = 50;

/** This machine's hold on a data folder. */
export class Lease {
  readonly #path: string;
  /** The file's first lines: the kernel's id, the host name, and a random id of this holder. */
  readonly #holder = `${kernelId()}\n${hostname()}\n${randomBytes(8).toString("hex")}\n`;
  #renewals = 0;
  #timer: NodeJS.Timeout | undefined;

  private constructor(path: string) {
    this.#path = path;
  }

  /**
   * Takes a folder that no other process of this machine is using, or throws if another machine is. `onLost` is called
   * if one takes it later, as it may when this process has been paused.
   */
  static async take(folder: string, onLost: () => void, times = TIMES): Promise<Lease> {
    const lease = new Lease(join(folder, "lease"));
    const found = lease.#read();
    if (found !== undefined && !found.startsWith(`${kernelId()}\n`)) await lease.#watch(found, times);
    lease.#create(found === undefined);
    lease.#timer = setInterval(() => lease.#renew(onLost), times.renewMs).unref();
    return lease;
  }

  release(): void {
    clearInterval(this.#timer);
    if (this.#read()?.startsWith(this.#holder)) fs.rmSync(this.#path, { force: true });
  }

  async #watch(found: string, { watchMs }: LeaseTimes): Promise<void> {
    for (let polls = 0; polls < POLLS; polls++) {
      await sleep(watchMs / POLLS);
      const current = this.#read();
      if (current === undefined) return;
      if (current !== found) throw inUse(current);
    }
  }

  #create(mustBeNew: boolean): void {
    try {
      fs.writeFileSync(this.#path, `${this.#holder}0\n`, { mode: 0o600, flag: mustBeNew ? "wx" : "w" });
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === "EEXIST" ? inUse(this.#read() ?? "") : error;
    }
  }

  #renew(onLost: () => void): void {
    try {
      const current = this.#read();
      if (current && !current.startsWith(this.#holder)) {
        clearInterval(this.#timer);
        onLost();
        return;
      }
      // Overwritten in place, so that nobody sees an empty file, and so that it works on a full disk.
      const options = { mode: 0o600, flag: current ? "r+" : "w" };
      fs.writeFileSync(this.#path, `${this.#holder}${++this.#renewals}\n`, options);
    } catch {
      // The database reports a folder that cannot be reached, and the next renewal tries again.
    }
  }

  #read(): string | undefined {
    try {
      return fs.readFileSync(this.#path, "utf8");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
  }
}

function inUse(lease: string): Error {
  const host = lease.split("\n")[1] || "its name is unknown";
  return new Error(
    `a collector on another machine (${host}) is using it. Give each machine a --data-dir of its own, or have them share a --database-url`,
  );
}

/** The containers of one machine have names of their own, but one kernel, and so can reach one another's sockets. */
function kernelId(): string {
  try {
    return fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  } catch {
    return hostname();
  }
}
