import { execFile, type SpawnOptions } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Binaries, locateBinaries } from "./binaries.js";
import { diagnoseFailure } from "./diagnose-failure.js";

/** The database's only role, as which the collector connects. */
export const ROLE = "logferry";

// PostgreSQL refuses to run as root. No system assigns this id, so unlike `nobody` no other service shares it.
const UNASSIGNED_ID = 60_942;
// Only initdb requires an id that has a user name.
const NOBODY_ID = process.platform === "darwin" ? 2 ** 32 - 2 : 65_534;

/** The files of an embedded PostgreSQL, and how its programs are run on them. */
export class Cluster {
  readonly binaries: Binaries;
  readonly dataFolder: string;
  readonly #asRoot = process.getuid?.() === 0;

  /** `folder` is private to this user. */
  constructor(readonly folder: string) {
    this.binaries = locateBinaries(folder, this.#asRoot);
    this.dataFolder = join(folder, "data");
    if (this.#asRoot && !this.#entersByProc) fs.chmodSync(folder, 0o711);
  }

  /** Creates the data folder if there is none, and otherwise checks that this PostgreSQL can open it. */
  async prepare(password: string, segmentBytes: number): Promise<void> {
    if (!fs.existsSync(this.dataFolder)) await this.#initialise(password, segmentBytes);
    const major = fs.readFileSync(join(this.dataFolder, "PG_VERSION"), "utf8").trim();
    if (major !== this.binaries.major) {
      throw new Error(`it belongs to PostgreSQL ${major}, and this Logferry has ${this.binaries.major}`);
    }
    // Root owns the files after they have been restored from a file backup, for example.
    if (this.#asRoot && fs.statSync(this.dataFolder).uid === 0) chownTree(this.dataFolder, UNASSIGNED_ID);
  }

  /** How to run a program as the owner of a data folder, and the path by which it reaches that folder. */
  access(dataFolder = this.dataFolder): { path: string; options: Pick<SpawnOptions, "cwd" | "env" | "uid" | "gid"> } {
    const { uid, gid } = fs.statSync(dataFolder);
    const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: "C" };
    const options = { cwd: dataFolder, env, ...(this.#asRoot && { uid, gid }) };
    return { path: this.#entersByProc ? "/proc/self/cwd" : dataFolder, options };
  }

  /** A child enters its working folder while it is still root, and so needs no right to the folders above. */
  get #entersByProc(): boolean {
    return this.#asRoot && process.platform === "linux";
  }

  /** Initialises a temporary folder and then renames it, so that the data folder is never incomplete. */
  async #initialise(password: string, segmentBytes: number): Promise<void> {
    for (const name of fs.readdirSync(this.folder).filter((file) => file.startsWith("partial-"))) {
      fs.rmSync(join(this.folder, name), { recursive: true, force: true, maxRetries: 10 });
    }
    const staging = fs.mkdtempSync(join(this.folder, "partial-"));
    fs.writeFileSync(join(staging, "password"), password, { mode: 0o600 });
    fs.mkdirSync(join(staging, "data"), { mode: 0o700 });
    if (this.#asRoot) chownTree(staging, NOBODY_ID);
    const { path, options } = this.access(join(staging, "data"));
    const flags = [
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      "--locale=C",
      "--locale-provider=builtin",
      "--builtin-locale=C.UTF-8",
      `--wal-segsize=${segmentBytes / 2 ** 20}`,
    ];
    const args = [`--pgdata=${path}`, "--pwfile=../password", `--username=${ROLE}`, ...flags];
    const program = this.binaries.program("initdb");
    await promisify(execFile)(program, args, options).catch((cause: Error) => {
      throw new Error(diagnoseFailure(program, cause.message) ?? cause.message, { cause });
    });
    if (this.#asRoot) chownTree(join(staging, "data"), UNASSIGNED_ID);
    fs.renameSync(join(staging, "data"), this.dataFolder);
    fs.rmSync(staging, { recursive: true });
  }
}

function chownTree(folder: string, id: number): void {
  for (const path of ["", ...fs.readdirSync(folder, { recursive: true, encoding: "utf8" })]) {
    fs.lchownSync(join(folder, path), id, id);
  }
}
