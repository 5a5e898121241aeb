import type { Micros } from "../time/micros.js";

/** How a round of sealing goes. */
export interface SealOptions {
  /** Called before each step. Resolves, when the step may begin, to its size as a share of a full one. Zero leaves it out. */
  pace?(): Promise<number>;
  /** Entries that are nearer than this to the present are left for a later round. */
  readonly settling?: Micros;
  /** The disk is short: waits for its turn at each step, and gives back all the space that it can. */
  readonly urgent?: boolean;
}

/** A store's background work and health check. */
export interface StoreMaintenance {
  /** Applies `--pack`, or else the stored setting. Resolves to the reason if entries should be packed and cannot be. */
  arrangePacking(setting?: boolean): Promise<string | undefined>;
  /** Seals new entries into blocks, which searches can skip. Does nothing while another collector is sealing. */
  seal(options?: SealOptions): Promise<void>;
  /** Updates the rollups and removes what has expired. Does nothing while another collector is doing so. */
  maintain(): Promise<void>;
  /** Resolves if the store can take writes. */
  check(): Promise<void>;
}
