import { resolve } from "node:path";
import { diagnose } from "../lifecycle/diagnostics.js";
import { OptionReader } from "../lifecycle/option-reader.js";
import * as types from "../lifecycle/option-types.js";
import { setImmediate } from "../process/timers.js";
import { messageOf } from "../record/exception.js";
import { LogFile, PartialWrite } from "./log-file.js";
import { LossCounter } from "./loss-counter.js";
import { deleteOldFiles, moveAside, withProcessId } from "./rotation.js";
import type { Sink } from "./sink.js";

/** When a log file is replaced by a new one, and how many old ones stay. */
export interface RotationOptions {
  /** Rotates before the file would grow past this. Default 100 MB. */
  maxFileBytes?: number;
  /** Rotates when the day changes, in UTC. Default true. */
  rotateDaily?: boolean;
  /** How many rotated files are kept. Default 10. */
  maxFiles?: number;
  /** Puts the process id in the name: `app.4711.log`. Default false. */
  includePid?: boolean;
}

const BUFFER_CHARACTERS = 64 * 1024;
const DAY_MS = 86_400_000;
const NEWLINE = 0x0a;

/** Reads the rotation options, with their variables and defaults. */
export function readRotation(reader: OptionReader<RotationOptions>): Required<RotationOptions> {
  return {
    maxFileBytes: reader.read("maxFileBytes", types.bytes, "LOGFERRY_MAX_FILE_BYTES") ?? 100 * 2 ** 20,
    rotateDaily: reader.read("rotateDaily", types.boolean, "LOGFERRY_ROTATE_DAILY") ?? true,
    maxFiles: reader.read("maxFiles", types.integer(0, 1_000_000), "LOGFERRY_MAX_FILES") ?? 10,
    includePid: reader.read("includePid", types.boolean, "LOGFERRY_INCLUDE_PID") ?? false,
  };
}

/** Writes JSON Lines to a rotating file. Lines wait until the event loop's turn ends, or until 64 KB are buffered. */
export class FileSink implements Sink {
  readonly name: string;
  readonly #path: string;
  readonly #rotation: Required<RotationOptions>;
  readonly #file: LogFile;
  readonly #losses: LossCounter;
  readonly #failingSteps = new Set<string>();
  #buffered = "";
  #scheduled = false;
  #hasDeletedOldFiles = false;

  constructor(path: string, options: RotationOptions = {}) {
    const reader = new OptionReader(options, {});
    this.#rotation = readRotation(reader);
    reader.refuseUnknown();
    this.#path = resolve(path);
    this.#file = new LogFile(this.#rotation.includePid ? withProcessId(this.#path) : this.#path);
    this.#losses = new LossCounter(this.#file.path);
    this.name = `The file sink for ${this.#file.path}`;
  }

  /** How many records could not be written. */
  get lost(): number {
    return this.#losses.total;
  }

  write(line: string): void {
    this.#buffered += line;
    if (this.#buffered.length >= BUFFER_CHARACTERS) {
      this.flushSync();
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      setImmediate(() => {
        this.#scheduled = false;
        this.flushSync();
      });
    }
  }

  flushSync(): void {
    if (this.#buffered === "") return;
    let rest = Buffer.from(this.#buffered);
    this.#buffered = "";
    try {
      while (rest.length > 0) {
        const length = this.#makeRoom(rest);
        this.#file.append(rest.subarray(0, length));
        rest = rest.subarray(length);
      }
      this.#losses.report();
      if (!this.#hasDeletedOldFiles) this.#deleteOldFiles();
    } catch (error) {
      this.#losses.add(countLines(rest.subarray(error instanceof PartialWrite ? error.written : 0)), error);
    }
  }

  /** Closes the file, which the next record opens again. */
  onSuperseded(): void {
    this.flushSync();
    this.#file.close();
  }

  shutdown(): void {
    this.flushSync();
    this.#file.close();
    this.#losses.report();
  }

  /** Rotates if that is due, and returns how many bytes of whole lines fit in the open file. */
  #makeRoom(lines: Buffer): number {
    const { maxFileBytes, rotateDaily } = this.#rotation;
    const fitting = (room: number) => lines.subarray(0, Math.max(room, 0)).lastIndexOf(NEWLINE) + 1;
    const { size, mtimeMs } = this.#file.refresh();
    if (size > 0) {
      const dayEnded = rotateDaily && Math.floor(mtimeMs / DAY_MS) < Math.floor(Date.now() / DAY_MS);
      const length = dayEnded ? 0 : fitting(maxFileBytes - size);
      if (length > 0) return length;
      if (!this.#attempt("rotate", () => moveAside(this.#file.path))) return lines.length;
      this.#deleteOldFiles();
      this.#file.refresh();
    }
    // A line longer than the limit gets a file to itself.
    return fitting(maxFileBytes) || lines.indexOf(NEWLINE) + 1 || lines.length;
  }

  #deleteOldFiles(): void {
    this.#hasDeletedOldFiles = true;
    const { maxFiles, includePid } = this.#rotation;
    this.#attempt("delete old files of", () => deleteOldFiles(this.#path, maxFiles, includePid));
  }

  /** Runs a non-essential step, and reports its failure once until it works again. */
  #attempt(step: string, work: () => void): boolean {
    try {
      work();
      this.#failingSteps.delete(step);
      return true;
    } catch (error) {
      if (!this.#failingSteps.has(step)) {
        this.#failingSteps.add(step);
        diagnose(
          `Cannot ${step} ${this.#file.path}: ${messageOf(error)}. Logging continues, and this will be retried.`,
        );
      }
      return false;
    }
  }
}

function countLines(lines: Buffer): number {
  return lines.reduce((count, byte) => count + (byte === NEWLINE ? 1 : 0), 0);
}
