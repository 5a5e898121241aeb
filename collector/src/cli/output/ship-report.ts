import { relative } from "node:path";
import { messageOf, printable } from "@logferry/logging/internal";
import { ENCODING_GUESSED } from "../../formats/encoding.js";
import type { Outcome } from "../../ship/sender.js";
import type { Observer } from "../../ship/shipment.js";
import { addWarningCounts, emptyWarningCounts, type WarningCounts } from "../../ship/warning-counts.js";
import { counted } from "../../values/text.js";
import { printMessage } from "./terminal.js";

/** The warning for lines whose encoding was guessed. */
export const ENCODING_WARNING = `${ENCODING_GUESSED} If that is wrong, pass --encoding.`;

const SHOWN_REJECTIONS = 3;
const LOGGED_PROGRESS_MS = 10_000;

/** Prints the progress of shipping: a progress line, each problem as it occurs, and totals at the end. */
export class ShipReport implements Observer {
  readonly #total = { accepted: 0, rejected: 0 };
  readonly #warningCounts = emptyWarningCounts();
  readonly #failures = new Set<string>();
  readonly #resumed = new Set<string>();
  readonly #startedAt = performance.now();
  #progressAt = performance.now();
  #hadRejections = false;

  /** Whether every record that was read is stored. */
  get succeeded(): boolean {
    return this.#failures.size === 0 && !this.#hadRejections;
  }

  shipped(name: string, { accepted, warningCounts, rejected }: Outcome, share?: number): void {
    const total = this.#total;
    for (const { line, reason } of rejected.slice(0, Math.max(SHOWN_REJECTIONS - total.rejected, 0))) {
      this.print(`${shorten(name)}: Line ${line}: ${reason}`);
    }
    if (warningCounts.guessed > 0 && this.#warningCounts.guessed === 0)
      this.print(`${shorten(name)}: ${ENCODING_WARNING}`);
    total.accepted += accepted;
    addWarningCounts(this.#warningCounts, warningCounts);
    total.rejected += rejected.length;
    this.#hadRejections ||= rejected.length > 0;

    const perSecond = Math.round(total.accepted / ((performance.now() - this.#startedAt) / 1000)).toLocaleString("en");
    const percent = share === undefined ? "" : ` ${Math.min(Math.floor(share * 100), 100)}%`;
    const progress = `${counted(total.accepted, "record")}, ${perSecond}/s  ${shorten(name)}${percent}`;
    if (process.stderr.isTTY) {
      process.stderr.write(`\r\u001b[K${printable(progress).slice(0, (process.stderr.columns || 80) - 1)}`);
    } else if (performance.now() - this.#progressAt > LOGGED_PROGRESS_MS) {
      this.#progressAt = performance.now();
      printMessage(progress);
    }
  }

  resumed(name: string, line: number, rejected: { count: number; example: string } | undefined): void {
    if (this.#resumed.has(name)) return;
    this.#resumed.add(name);
    this.print(`${shorten(name)}: Resuming from line ${line}. Use --again to ship it from the start.`);
    if (rejected)
      this.print(
        `${shorten(name)}: An earlier run had ${counted(rejected.count, "record")} rejected. ${rejected.example}`,
      );
    this.#hadRejections ||= rejected !== undefined;
  }

  skipped(name: string): void {
    this.print(
      `${shorten(name)}: It is an earlier copy of a log that has been shipped. Use --again to ship it anyway.`,
    );
  }

  failed(name: string, error: unknown): void {
    const why = (error as NodeJS.ErrnoException).code === "ENOENT" ? "There is no such file." : messageOf(error);
    const message = `Cannot ship ${shorten(name)}: ${why}`;
    if (!this.#failures.has(message)) this.print(message);
    this.#failures.add(message);
  }

  /** Writes a line in place of the progress line. */
  print(message: string): void {
    if (process.stderr.isTTY) process.stderr.write("\r\u001b[K");
    printMessage(message);
  }

  end(): void {
    const { accepted, rejected } = this.#total;
    const refused = rejected > 0 ? [`${counted(rejected, "record was", "records were")} rejected.`] : [];
    this.print(
      [`Stored ${counted(accepted, "record")}.`, ...describeWarnings(this.#warningCounts), ...refused].join(" "),
    );
  }
}

/** Returns a sentence for each kind of warning that occurred, except for a guessed encoding. */
export function describeWarnings(warningCounts: WarningCounts): string[] {
  const { asText, withoutMessage, withUnreadTime, withUnsureLevel, undated, withLegacyKey } = warningCounts;
  const had = (count: number) => `${counted(count, "record")} had`;
  const sentences = [
    asText > 0 && `${counted(asText, "line was", "lines were")} in no known format, and sent as text.`,
    withoutMessage > 0 && `${had(withoutMessage)} no message field, so the whole line was used as the message.`,
    withUnreadTime > 0 &&
      `${had(withUnreadTime)} a time that could not be read, and kept it as an attribute. Try --time-format.`,
    withUnsureLevel > 0 &&
      `${had(withUnsureLevel)} a word that may be a level. The word was kept, and the level was set to info.`,
    undated > 0 && `${had(undated)} no date, so the time of arrival was used.`,
    withLegacyKey > 0 &&
      `${counted(withLegacyKey, "record")} kept the times and the lines that version 0.1.0 gave them, since it may have sent them. Use --again to parse them afresh.`,
  ];
  return sentences.filter((sentence) => sentence !== false);
}

/** Formats a path for display: relative to the working directory, if that is shorter. */
export function shorten(path: string): string {
  const near = relative(".", path);
  return near.length < path.length ? near : path;
}
