import type { EmbeddedPostgres } from "../database/embedded/embedded-postgres.js";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";
import type { StoreChoice } from "../store/choice.js";
import { AMPLE_WORKSPACE, type Workspace } from "../store/removal.js";
import type { Store } from "../store/store.js";
import { describeBytes, MB } from "../values/bytes.js";
import { Headroom } from "./headroom.js";
import { removeOldest } from "./remove-oldest.js";
import { WriteGate } from "./write-gate.js";

type StoreRoles = Pick<Store, "engine" | "disk" | "removal" | "maintenance">;

const MIN_EMBEDDED_DISK = 100 * MB;
// On a server whose volume is unknown, this much of the limit is left for what arrives between two checks.
const SLACK_SHARE = 1 / 20;

/** Throws if `--max-disk` is less than an embedded PostgreSQL needs to work in. */
export function checkMaxDisk({ maxDisk, databaseUrl, clickhouseUrl }: StoreChoice & { maxDisk?: number }): void {
  if (databaseUrl || clickhouseUrl || (maxDisk ?? Infinity) >= MIN_EMBEDDED_DISK) return;
  throw new Error(`The embedded PostgreSQL needs a --max-disk of at least ${describeBytes(MIN_EMBEDDED_DISK)}.`);
}

/** Keeps a store within `--max-disk`, and an embedded PostgreSQL from filling its volume. */
export class Disk {
  /** Undefined unless the database is embedded. */
  readonly headroom: Headroom | undefined;
  readonly gate: WriteGate | undefined;
  /** Infinity without `--max-disk`. */
  readonly limit: number;
  /** The most that the store's tables may take before the oldest data goes. */
  readonly tableBudget: number;
  readonly #store: StoreRoles;
  readonly #trimming = new ConcurrencyLimiter(1, Infinity, "removals");

  constructor(store: StoreRoles, embedded: EmbeddedPostgres | undefined, maxDisk: number | undefined) {
    this.#store = store;
    // Beside ClickHouse, an embedded PostgreSQL holds next to nothing.
    const headroom =
      embedded && store.engine !== "clickhouse" ? new Headroom(embedded, store.disk, maxDisk) : undefined;
    this.headroom = headroom;
    this.gate = headroom && new WriteGate({ measure: () => headroom.measure(), makeRoom: () => this.#makeRoom() });
    this.limit = headroom?.limit ?? maxDisk ?? Infinity;
    this.tableBudget = headroom?.tableBudget ?? this.limit * (1 - SLACK_SHARE);
  }

  /** How a removal shares this disk. */
  get workspace(): Workspace {
    return this.headroom ?? AMPLE_WORKSPACE;
  }

  /** Resolves when the next step of sealing may begin, to its size as a share of a full one. */
  async paceSealing(): Promise<number> {
    return (await this.headroom?.beforeStep()) ?? 1;
  }

  /** Frees the space of removed data, and removes the oldest data if the store is over its limit. */
  trim(): Promise<void> {
    return this.#trimming.run(async () => {
      if (this.limit < Infinity) await removeOldest(this.#store, this.tableBudget, this.workspace);
      else await this.#store.removal.compact(this.workspace);
    });
  }

  /** Reacts to other programs filling or freeing an embedded PostgreSQL's volume. */
  async watchVolume(): Promise<void> {
    await this.headroom?.keepReserve();
    await this.gate?.check();
  }

  /** A warning for start-up, if `--max-disk` cannot be honoured. */
  async warning(maxDisk: number | undefined): Promise<string | undefined> {
    if (!this.headroom || maxDisk === undefined) return undefined;
    const { bytes } = await this.#store.disk.totals("maintenance");
    const reachable = this.headroom.usedBytes(bytes) + this.headroom.spareBytes();
    if (reachable < this.tableBudget) {
      return `Other files leave the database only ${describeBytes(Math.max(reachable, 0))} of its volume, so writes will stop before --max-disk removes anything.`;
    }
    if (this.limit === maxDisk) return undefined;
    return `The volume is too small for --max-disk ${describeBytes(maxDisk)}, so the limit is ${describeBytes(this.limit)}.`;
  }

  async #makeRoom(): Promise<void> {
    try {
      await this.#store.maintenance.seal({ settling: 0, urgent: true, pace: () => this.paceSealing() });
    } finally {
      await this.trim();
      await this.workspace.beforeStep();
    }
  }
}
