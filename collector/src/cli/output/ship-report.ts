import { relative } from "node:path";
import { messageOf, printable } from "@logferry/logging/internal";
import { ENCODING_GUESSED } from "../../formats/encoding.js";
import type { Outcome } from "../../ship/sender.js";
import type { Observer } from "../../ship/shipment.js";
import { counted, tell } from "./terminal.js";

const SHOWN_REJECTIONS = 3;
const LOGGED_PROGRESS_MS = 10_000;

/** Tells the user how shipping goes: a progress line, each problem as it comes, and totals at the end. */
export class ShipReport implements Observer {
  readonly #total = { accepted: 0, asText: 0, guessed: 0, rejected: 0 };
  readonly #failures = new Set<string>();
  readonly #resumed = new Set<string>();
  readonly #startedAt = performance.now();
  #progressAt = performance.now();
  #hadRejections = false;

  /** Whether every record that was read is stored. */
  get succeeded(): boolean {
    return this.#failures.size === 0 && !this.#hadRejections;
  }

  shipped(name: string, { accepted, asText, guessed, rejected }: Outcome, share?: number): void {
    const total = this.#total;
    for (const { line, reason } of rejected.slice(0, Math.max(SHOWN_REJECTIONS - total.rejected, 0))) {
      this.say(`${shorten(name)}: Line ${line}: ${reason}`);
    }
    if (guessed > 0 && total.guessed === 0) {
      this.say(`${shorten(name)}: ${ENCODING_GUESSED} If that is wrong, pass --encoding.`);
    }
    total.accepted += accepted;
    total.asText += asText;
    total.guessed += guessed;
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
    const { accepted, asText, rejected } = this.#total;
    const text =
      asText > 0 ? ` ${counted(asText, "line was", "lines were")} in no known format, and sent as text.` : "";
    const refused = rejected > 0 ? ` ${counted(rejected, "record was", "records were")} rejected.` : "";
    this.say(`Stored ${counted(accepted, "record")}.${text}${refused}`);
  }
}

function shorten(path: string): string {
  const near = relative(".", path);
  return near.length < path.length ? near : path;
}
