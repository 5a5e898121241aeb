import { clearLine, cursorTo } from "node:readline";
import { printMessage } from "./terminal.js";

const TERMINAL_MS = 200;
const LOG_MS = 5000;

/** A progress line on standard error. A terminal updates it in place, and other outputs get a new line now and then. */
export class ProgressLine {
  #shownAt = performance.now();
  #isOpen = false;

  /** Shows the line if an update is due. `describe` is called only then. */
  update(describe: () => string): void {
    if (performance.now() - this.#shownAt < (process.stderr.isTTY ? TERMINAL_MS : LOG_MS)) return;
    this.#shownAt = performance.now();
    if (process.stderr.isTTY) {
      this.clear();
      process.stderr.write(describe().slice(0, (process.stderr.columns || 80) - 1));
      this.#isOpen = true;
    } else {
      printMessage(describe());
    }
  }

  /** Erases the line, before something else is printed. */
  clear(): void {
    if (!this.#isOpen) return;
    cursorTo(process.stderr, 0);
    clearLine(process.stderr, 0);
    this.#isOpen = false;
  }
}
