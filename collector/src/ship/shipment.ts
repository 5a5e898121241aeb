import type { LogOptions } from "../formats/detect-format.js";
import type { Checkpoints } from "./checkpoints.js";
import type { Outcome, Sender } from "./sender.js";

/** Tells the user which flag resolves an ambiguous date or zone. */
export const HINTS: LogOptions["hints"] = {
  date: 'Say how times are written with --time-format, as in "%y/%m/%d %H:%M:%S" or "%d/%m/%Y %H:%M:%S".',
  zone: "Say which with --tz.",
};

/** Receives the progress of shipping. */
export interface Observer {
  /** A chunk's records were acknowledged or rejected. `share` is the fraction of the log read so far, if known. */
  shipped(name: string, outcome: Outcome, share?: number): void;
  /** Shipping resumes from an earlier run's checkpoint. */
  resumed(name: string, line: number, rejected: { count: number; example: string } | undefined): void;
  /** A file is an earlier copy of a log that has been shipped. */
  skipped(name: string): void;
  /** A log cannot be read. The other logs are still shipped. */
  failed(name: string, error: unknown): void;
}

/** What all the logs of one run share. */
export interface Shipment {
  readonly options: LogOptions;
  readonly sender: Sender;
  readonly observer: Observer;
  readonly signal: AbortSignal;
}

/** A shipment of files, with a checkpoint for each. */
export interface FileShipment extends Shipment {
  readonly checkpoints: Checkpoints;
  readonly retentionDays: number | null;
  readonly follows: boolean;
}
