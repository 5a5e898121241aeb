import { relative } from "node:path";
import { messageOf, printable } from "@logferry/logging/internal";
import { ENCODING_GUESSED } from "../../formats/encoding.js";
import type { Outcome } from "../../ship/sender.js";
import type { Observer } from "../../ship/shipment.js";
import { addTally, emptyTally, type Tally } from "../../ship/tally.js";
import { counted } from "../../values/text.js";
import { tell } from "./terminal.js";

/** What to say when the encoding of some lines was guessed. */
export const ENCODING_WARNING = `${ENCODING_GUESSED} If that is wrong, pass --encoding.`;

const SHOWN_REJECTIONS = 3;
const LOGGED_PROGRESS_MS = 10_000;

/** Tells the user how shipping goes: a progress line, each problem as it comes, and totals at the end. */
export class ShipReport implements Observer {
  readonly #total = { accepted: 0, rejected: 0 };
  readonly #tally = emptyTally();
  readonly #failures = new Set<string>();
  readonly #resumed = new Set<string>();
  readonly #startedAt = performance.now();
  #progressAt = performance.now();
  #hadRejections = false;

  /** Whether every record that was read is stored. */
  get succeeded(): boolean {
    return this.#failures.size === 0 && !this.#hadRejections;
  }

  shipped(name: string, { accepted, tally, rejected }: Outcome, share?: number): void {
    const total = this.#total;
    for (const { line, reason } of rejected.slice(0, Math.max(SHOWN_REJECTIONS - total.rejected, 0))) {
      this.say(`${shorten(name)}: Line ${line}: ${reason}`);
    }
    if (tally.guessed > 0 && this.#tally.guessed === 0) this.say(`${shorten(name)}: ${ENCODING_WARNING}`);
    total.accepted += accepted;
    addTally(this.#tally, tally);
    total.rejected += rejected.length;
    this.#hadRejections ||= rejected.length > 0;

    const perSecond = Math.round(total.accepted / ((performance.now() - this.#startedAt) / 1000)).toLocaleString("en");
    const percent = share === undefined ? "" : ` ${Math.min(Math.floor(share * 100), 100)}%`;
    const progress = `${counted(total.accepted, "record")}, ${perSecond}/s  ${shorten(name)}${percent}`;
    if (process.stderr.isTTY) {
      process.stderr.write(`\r\u001b[K${printable(progress).slice(0, (process.stderr.columns || 80) - 1)}`);
    } else if (performance.now() - this.#progressAt > LOGGED_PROGRESS_MS) {
      this.#progressAt = performance.now();
      tell(progress);
    }
  }

  resumed(name: string, line: number, rejected: { count: number; example: string } | undefined): void {
    if (this.#resumed.has(name)) return;
    this.#resumed.add(name);
    this.say(`${shorten(name)}: Going on from line ${line}, up to which it has been shipped. --again ships it anew.`);
    if (rejected)
      this.say(
        `${shorten(name)}: An earlier run had ${counted(rejected.count, "record")} rejected. ${rejected.example}`,
      );
    this.#hadRejections ||= rejected !== undefined;
  }

  skipped(name: string): void {
    this.say(`${shorten(name)}: It is an earlier copy of a log that has been shipped. --again ships it anew.`);
  }

  failed(name: string, error: unknown): void {
    const why = (error as NodeJS.ErrnoException).code === "ENOENT" ? "There is no such file." : messageOf(error);
    const message = `Cannot ship ${shorten(name)}: ${why}`;
    if (!this.#failures.has(message)) this.say(message);
    this.#failures.add(message);
  }

  /** Writes a line in place of the progress line. */
  say(message: string): void {
    if (process.stderr.isTTY) process.stderr.write("\r\u001b[K");
    tell(message);
  }

  end(): void {
    const { accepted, rejected } = this.#total;
    const refused = rejected > 0 ? [`${counted(rejected, "record was", "records were")} rejected.`] : [];
    this.say([`Stored ${counted(accepted, "record")}.`, ...doubtsOf(this.#tally), ...refused].join(" "));
  }
}

/** A sentence for each kind of doubt that a tally has, other than the encoding. */
export function doubtsOf(tally: Tally): string[] {
  const { asText, withoutMessage, withUnreadTime, withUnsureLevel, undated, asReleased } = tally;
  const had = (count: number) => `${counted(count, "record")} had`;
  const sentences = [
    asText > 0 && `${counted(asText, "line was", "lines were")} in no known format, and sent as text.`,
    withoutMessage > 0 && `${had(withoutMessage)} no message that could be found, and kept the whole line for one.`,
    withUnreadTime > 0 &&
      `${had(withUnreadTime)} a time that could not be read, and kept it as an attribute. Try --time-format.`,
    withUnsureLevel > 0 &&
      `${had(withUnsureLevel)} a word that may be a level, kept that word, and took the level info.`,
    undated > 0 && `${had(undated)} no date, and took the time of receipt.`,
    asReleased > 0 &&
      `${counted(asReleased, "record")} kept the times and the lines that version 0.1.0 gave them, since it may have sent them. --again reads them anew.`,
  ];
  return sentences.filter((sentence) => sentence !== false);
}

/** A path as it is shown: from the working folder, if that is shorter. */
export function shorten(path: string): string {
  const near = relative(".", path);
  return near.length < path.length ? near : path;
}
