import type { LogOptions } from "../formats/detect-format.js";
import type { Checkpoints } from "./checkpoints.js";
import type { Outcome, Sender } from "./sender.js";

/** The flags that settle an ambiguous time. */
export const REMEDIES: LogOptions["remedies"] = {
  date: 'Say how times are written with --time-format, as in "%y/%m/%d %H:%M:%S" or "%d/%m/%Y %H:%M:%S".',
  zone: "Say which with --tz.",
};

/** Hears how shipping goes. */
export interface Observer {
  /** Some records of a log are settled. `share` is how much of the log has been read, where that is known. */
  shipped(name: string, outcome: Outcome, share?: number): void;
  /** Shipping goes on from where an earlier run left a log. */
  resumed(name: string, line: number, rejected: { count: number; example: string } | undefined): void;
  /** A file is an earlier copy of a log that has been shipped. */
  skipped(name: string): void;
  /** A log cannot be read. The others go on. */
  failed(name: string, error: unknown): void;
}

/** What all the logs of one run share. */
export interface Shipment {
  readonly options: LogOptions;
  readonly sender: Sender;
  readonly observer: Observer;
  readonly signal: AbortSignal;
}

/** A shipment of files, which keeps its place in each. */
export interface FileShipment extends Shipment {
  readonly checkpoints: Checkpoints;
  readonly retentionDays: number | null;
  readonly follows: boolean;
}
