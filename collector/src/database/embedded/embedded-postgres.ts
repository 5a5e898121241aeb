import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { Backoff, Presence } from "@logferry/telemetry/internal";
import { Endpoint } from "../connecting/endpoint.js";
import { Cluster, ROLE } from "./cluster.js";
import { diagnoseFailure } from "./diagnose-failure.js";
import { Lease } from "./lease.js";
import { Postmaster, stopOrphanedServer } from "./postmaster.js";
import { Volume } from "./volume.js";

const log = makeLogger("logferry.database");

// Long enough for the processes of a killed server to notice and leave.
const START_ATTEMPTS = 7;

/** Where a collector keeps its data by default. */
export function defaultDataDirectory(): string {
  const { XDG_DATA_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_DATA_HOME || LOCALAPPDATA || join(homedir(), ".local", "share"), "logferry");
}

/** Thrown when another process has the data folder open. */
export class DataFolderInUse extends Error {}

/** A PostgreSQL server that belongs to this process, and is started again if it dies. */
export class EmbeddedPostgres {
  /** The connection string, with its password. */
  readonly url: string;
  readonly volume: Volume;
  readonly #cluster: Cluster;
  readonly #presence: Presence;
  readonly #lease: Lease;
  readonly #stopping = new AbortController();
  #server: Postmaster | undefined;
  #supervising: Promise<void> | undefined;
  #stopped: Promise<void> | undefined;

  private constructor(url: string, volume: Volume, cluster: Cluster, presence: Presence, lease: Lease) {
    this.url = url;
    this.volume = volume;
    this.#cluster = cluster;
    this.#presence = presence;
    this.#lease = lease;
  }

  /** The connection string of a data folder's server, if the folder has ever been used. */
  static urlOf(dataDirectory: string): string | undefined {
    const path = urlFile(dataDirectory);
    return fs.existsSync(path) ? fs.readFileSync(path, "utf8").trim() : undefined;
  }

  /** Takes a data folder for this process, and starts its server. `maxDisk` sizes its write-ahead log. */
  static async start(dataDirectory: string, maxDisk?: number): Promise<EmbeddedPostgres> {
    const folder = resolve(dataDirectory, "postgres");
    let presence: Presence | undefined;
    let lease: Lease | undefined;
    let database: EmbeddedPostgres | undefined;
    const onLost = () => {
      log.error("Another machine has taken the data folder %s, so this one's database is being stopped.", folder);
      void database?.stop();
    };
    try {
      fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
      const volume = new Volume(folder, maxDisk);
      volume.releaseReserveIfFull();
      presence = await claim(folder);
      lease = await Lease.take(folder, onLost);
      fs.chmodSync(folder, 0o700);
      const cluster = new Cluster(folder);
      const url = new URL(EmbeddedPostgres.urlOf(dataDirectory) ?? newUrl(cluster));
      // Saved first: a data folder whose password is lost cannot be opened.
      saveUrl(dataDirectory, url);
      await cluster.prepare(url.password, volume.segmentBytes);
      await stopOrphanedServer(cluster);
      url.port = String(await freePort(Number(url.port)));
      saveUrl(dataDirectory, url);
      database = new EmbeddedPostgres(url.href, volume, cluster, presence, lease);
      await database.#launch(START_ATTEMPTS);
      database.#supervising = database.#supervise();
      return database;
    } catch (cause) {
      lease?.release();
      presence?.leave();
      const Kind = cause instanceof DataFolderInUse ? DataFolderInUse : Error;
      const reason = diagnoseFailure("", messageOf(cause)) ?? messageOf(cause).trim();
      throw new Kind(`Cannot open the data folder ${resolve(dataDirectory)}: ${reason}.`, { cause });
    }
  }

  /**
   * Forces a checkpoint, so that the server can remove old WAL files. Uses its own connection, since the pools may be
   * busy.
   */
  async checkpoint(): Promise<void> {
    const client = await new Endpoint(this.url).connect();
    await client.query("CHECKPOINT").finally(() => client.end());
  }

  /** Stops the server, and gives up the folder. Runs once. */
  stop(): Promise<void> {
    this.#stopped ??= this.#stop();
    return this.#stopped;
  }

  async #stop(): Promise<void> {
    this.#stopping.abort();
    await this.#server?.stop();
    await this.#supervising;
    this.#lease.release();
    this.#presence.leave();
  }

  async #launch(attempts: number): Promise<void> {
    const { signal } = this.#stopping;
    const backoff = new Backoff();
    for (let attempt = 1; ; attempt++) {
      try {
        await stopOrphanedServer(this.#cluster);
        if (signal.aborted) return;
        this.volume.releaseReserveIfFull();
        this.#server = new Postmaster(this.#cluster, Number(new URL(this.url).port), this.volume);
        return await this.#server.ready();
      } catch (error) {
        if (attempt >= attempts) throw error;
        if (attempt === START_ATTEMPTS) log.error("The embedded database does not start: %s", messageOf(error));
        await sleep(backoff.next(), undefined, { signal }).catch(() => {});
      }
    }
  }

  async #supervise(): Promise<void> {
    for (await this.#server?.ended; !this.#stopping.signal.aborted; await this.#server?.ended) {
      log.error("The embedded database died, and is being started again.");
      await this.#launch(Infinity);
    }
  }
}

function urlFile(dataDirectory: string): string {
  return resolve(dataDirectory, "postgres", "url");
}

function newUrl(cluster: Cluster): string {
  if (fs.existsSync(cluster.dataFolder))
    throw new Error("postgres/url, which holds its password, is missing. Restore that file");
  return `postgres://${ROLE}:${randomBytes(24).toString("hex")}@127.0.0.1/postgres?sslmode=disable`;
}

function saveUrl(dataDirectory: string, url: URL): void {
  const path = urlFile(dataDirectory);
  fs.writeFileSync(`${path}.new`, `${url}\n`, { mode: 0o600, flush: true });
  fs.renameSync(`${path}.new`, path);
}

/**
 * Registers in the folder, and then checks for other processes. Two that start together both back off for a random
 * time.
 */
async function claim(folder: string): Promise<Presence> {
  for (let attempt = 0; attempt < 4; attempt++) {
    const presence = new Presence(folder);
    if ((await presence.others()).length === 0) return presence;
    presence.leave();
    await sleep(Math.random() * 100);
  }
  throw new DataFolderInUse(
    'another collector is using it. Stop that one, or pass another --data-dir. A command such as "logferry backup" also holds the folder until it ends',
  );
}

/** The port of the last run if it is free, so that other programs' connection strings keep working. */
function freePort(preferred: number): Promise<number> {
  return new Promise((resolvePort, reject) => {
    const server = createServer().on("error", (error) => (preferred ? resolvePort(freePort(0)) : reject(error)));
    server.listen({ host: "127.0.0.1", port: preferred, exclusive: true }, () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolvePort(port));
    });
  });
}
