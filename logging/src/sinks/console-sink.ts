import { isatty } from "node:tty";
import { DESCRIPTORS, print, type StandardStream } from "../process/standard-streams.js";
import { parseJson } from "../record/json.js";
import type { LogRecord } from "../record/record.js";
import { LossCounter } from "./loss-counter.js";
import { formatPretty } from "./pretty.js";
import type { Sink } from "./sink.js";
import { type Paint, painter } from "./terminal.js";

/** The forms that console output can take. */
export const CONSOLE_FORMATS = ["auto", "pretty", "json"] as const;

/** `pretty` for people, `json` for programs, or `auto` to choose by whether the output is a terminal. */
export type ConsoleFormat = (typeof CONSOLE_FORMATS)[number];

/** Where and how a console sink prints. */
export interface ConsoleSinkOptions {
  format?: ConsoleFormat;
  /** Default `stdout`. */
  stream?: "stdout" | "stderr";
}

/** Prints each record immediately, so that it stays in order with the program's other output. */
export class ConsoleSink implements Sink {
  readonly name = "The console sink";
  readonly #stream: StandardStream;
  readonly #paint: Paint | undefined;
  readonly #losses: LossCounter;

  constructor({ format = "auto", stream = "stdout" }: ConsoleSinkOptions = {}) {
    this.#stream = stream;
    const isTerminal = isatty(DESCRIPTORS[stream]);
    this.#paint = format === "pretty" || (format === "auto" && isTerminal) ? painter(isTerminal) : undefined;
    this.#losses = new LossCounter(stream === "stdout" ? "standard output" : "standard error");
  }

  write(line: string): void {
    try {
      const text = this.#paint ? formatPretty(parseJson(line) as LogRecord, this.#paint) : line;
      print(this.#stream, text);
      this.#losses.report();
    } catch (error) {
      this.#losses.add(1, error);
    }
  }

  shutdown(): void {
    this.#losses.report();
  }
}
