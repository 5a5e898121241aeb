import { clearLine, cursorTo } from "node:readline";
import { printMessage } from "./terminal.js";

const TERMINAL_MS = 200;
const LOG_MS = 5000;

/** A line on standard error that shows how far some work is. On a terminal it is rewritten, and elsewhere repeated. */
export class ProgressLine {
  #shownAt = performance.now();
  #isOpen = false;

  /** Shows the line if it is due. Only then is it put together. */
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

  /** Makes way for what is printed next. */
  clear(): void {
    if (!this.#isOpen) return;
    cursorTo(process.stderr, 0);
    clearLine(process.stderr, 0);
    this.#isOpen = false;
  }
}
