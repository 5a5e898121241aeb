import type { Micros } from "../time/micros.js";

/** The disk that a store's tables take, with their indexes. */
export interface DiskTotals {
  readonly bytes: number;
  /** The part of that which holds rows until they are packed, and is then freed. */
  readonly waitingBytes: number;
}

/** The entries of one service on one UTC day, and their share of the disk. */
export interface ServiceDay extends DiskTotals {
  readonly tenant: string;
  readonly service: string;
  readonly day: Micros;
  readonly entries: number;
}

/** The disk that all tenants' spans and metric points of one UTC day take. */
export interface SignalDay {
  readonly day: Micros;
  readonly bytes: number;
}

/** What a store's disk holds. A day can be in a list more than once. */
export interface DiskUsage {
  readonly services: readonly ServiceDay[];
  readonly signals: readonly SignalDay[];
  /** Days before this time may share their files, so that dropping one frees nothing until they are compacted. */
  readonly sharedBefore: Micros;
}

/** What a measurement is for. For maintenance, it has no time limit and does not use a replica. */
export type MeasuredFor = "read" | "maintenance";

/** Measures a store. */
export interface DiskMeter {
  /** Cheap, since it reads only file sizes. */
  totals(purpose: MeasuredFor): Promise<DiskTotals>;
  usage(purpose: MeasuredFor): Promise<DiskUsage>;
  /** The time before which roughly a given fraction of a day's entries, spans and points lie. */
  timeAtShare(day: Micros, share: number): Promise<Micros>;
}
