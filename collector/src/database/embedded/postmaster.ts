import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { totalmem } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "./cluster.js";
import { diagnoseFailure } from "./diagnose-failure.js";
import type { Volume } from "./volume.js";

const POLL_MS = 20;
const STOP_TIMEOUT_MS = 30_000;

/** Given on the command line, so that they follow the version of Logferry and not that of the data folder. */
function settingsFor(port: number, volume: Volume): Record<string, string | number> {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return {
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    timezone: "UTC",
    shared_buffers: `${Math.round(Math.min(Math.max(memory / 16 / 2 ** 20, 64), 512))}MB`,
    max_wal_size: `${Math.floor(volume.maxWalBytes / 2 ** 20)}MB`,
    // On a small volume, frequent checkpoints are what keeps the log small.
    checkpoint_warning: 0,
    // If WAL files were recycled, those of one burst would stay on disk for good, at many times the size of the
    // entries.
    wal_recycle: "off",
    max_locks_per_transaction: 512,
    // A container's /dev/shm is often too small for parallel queries.
    dynamic_shared_memory_type: process.platform === "win32" ? "windows" : "mmap",
    // A resend makes a COPY fail by design, which must not fill the log.
    log_min_messages: "log",
    log_min_error_statement: "panic",
    log_checkpoints: "off",
  };
}

/** A running PostgreSQL server. */
export class Postmaster {
  /** Resolves when the server has ended. */
  readonly ended: Promise<void>;
  readonly #cluster: Cluster;
  readonly #child: ChildProcess;
  #failure: string | undefined;

  /** Starts a server. Call `stopOrphanedServer` first. */
  constructor(cluster: Cluster, port: number, volume: Volume) {
    this.#cluster = cluster;
    const { path, options } = cluster.access();
    const settings = Object.entries({ ...settingsFor(port, volume), cluster_name: nameOf(cluster) });
    const logPath = join(cluster.folder, "postgres.log");
    if (fs.existsSync(logPath)) fs.renameSync(logPath, `${logPath}.old`);
    const log = fs.openSync(logPath, "a", 0o600);
    // Detached, so that Ctrl-C reaches the collector alone, which needs its database while it drains.
    const args = ["-D", path, ...settings.map(([name, value]) => `--${name}=${value}`)];
    const program = cluster.binaries.program("postgres");
    this.#child = spawn(program, args, {
      ...options,
      detached: true,
      windowsHide: true,
      stdio: ["ignore", log, log],
    });
    fs.closeSync(log);
    this.ended = new Promise((resolve) => {
      const end = (output: string) => {
        const lastLines = output.trim().split("\n").slice(-3).join(" ");
        this.#failure = diagnoseFailure(program, output) ?? (lastLines || "it ended at once");
        resolve();
      };
      this.#child.on("error", (error) => end(error.message));
      this.#child.on("exit", () => end(readText(logPath)));
    });
  }

  /** Resolves when the server takes connections, which after a crash means when it has recovered. */
  async ready(): Promise<void> {
    for (; this.#failure === undefined; await sleep(POLL_MS)) {
      const { pid, status } = readLock(this.#cluster);
      if (pid === this.#child.pid && status === "ready") return;
    }
    throw new Error(this.#failure);
  }

  async stop(): Promise<void> {
    if (this.#failure === undefined && this.#child.pid)
      await stopProcess(this.#cluster, this.#child.pid, () => this.#failure === undefined);
  }
}

/** Stops the server that a killed collector left running, and removes a lock that no server holds. */
export async function stopOrphanedServer(cluster: Cluster): Promise<void> {
  const { pid } = readLock(cluster);
  // The id may belong to another program by now, or to a dead server that nobody has reaped.
  const isRunning = () => commandLineOf(pid).includes(`cluster_name=${nameOf(cluster)}`);
  if (pid > 0 && isRunning()) await stopProcess(cluster, pid, isRunning);
  // PostgreSQL still refuses to start while any process of the old server is attached to its shared memory.
  fs.rmSync(join(cluster.dataFolder, "postmaster.pid"), { force: true });
}

/** A fast shutdown. If that hangs, an immediate one, from which the next start recovers. */
async function stopProcess(cluster: Cluster, pid: number, isRunning: () => boolean): Promise<void> {
  for (const signal of ["INT", "QUIT", "KILL"]) {
    try {
      // Windows has no signals, and pg_ctl emulates them.
      if (process.platform === "win32") execFileSync(cluster.binaries.program("pg_ctl"), ["kill", signal, `${pid}`]);
      else process.kill(pid, `SIG${signal}`);
    } catch (error) {
      if (isRunning() && (error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
    for (let waited = 0; waited < STOP_TIMEOUT_MS; waited += POLL_MS) {
      if (!isRunning()) return;
      await sleep(POLL_MS);
    }
  }
}

/** A name that is unique to this folder's server. Even a copy of the folder gets another. */
function nameOf(cluster: Cluster): string {
  const { dev, ino } = fs.statSync(cluster.dataFolder);
  return `logferry-${dev}-${ino}.`;
}

function readLock(cluster: Cluster): { pid: number; status: string | undefined } {
  const lines = readText(join(cluster.dataFolder, "postmaster.pid")).split("\n");
  return { pid: Number(lines[0]), status: lines[7]?.trim() };
}

function commandLineOf(pid: number): string {
  if (process.platform === "linux") return readText(`/proc/${pid}/cmdline`);
  const [command, ...args] =
    process.platform === "win32"
      ? ["powershell", "-Command", `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CommandLine`]
      : ["ps", "-ww", "-o", "args=", "-p", `${pid}`];
  try {
    return execFileSync(command, args, { encoding: "utf8", stdio: "pipe" });
  } catch {
    return "";
  }
}

function readText(path: string): string {
  try {
    return fs.readFileSync(path, "utf8");
  } catch {
    return "";
  }
}
