import type { Micros } from "../time/micros.js";

/** The options of a round of sealing. */
export interface SealOptions {
  /**
   * Called before each step. Resolves when the step may begin, to its size as a fraction of a full one. Zero skips it.
   */
  pace?(): Promise<number>;
  /** Entries this close to the present are left for a later round, since more may still arrive around them. */
  readonly settling?: Micros;
  /** Set when disk space is short. Each step then waits for the lock, and all the space that can be freed is freed. */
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
