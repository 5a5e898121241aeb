import { LIMITS } from "../limits/limits.js";

/**
 * Keeps HTTP bodies unread in their sockets while the collector has no room for them. A sender that never retries, such
 * as pino-loki, is then slowed by a burst, where a refusal would lose its records.
 */
export class UploadQueue {
  readonly #hasRoom: () => boolean;
  /** Each lets one upload go on. The oldest is first. */
  readonly #waiting = new Set<() => void>();
  #isAdvanceDue = false;

  constructor(hasRoom: () => boolean) {
    this.#hasRoom = hasRoom;
  }

  /** Resolves when there is room, or when the upload has waited as long as it may. In a full queue it does not wait. */
  async wait(): Promise<void> {
    if (this.#hasRoom() || this.#waiting.size >= LIMITS.uploadsWaiting) return;
    return new Promise((resolve) => {
      const goOn = () => {
        clearTimeout(timer);
        this.#waiting.delete(goOn);
        resolve();
      };
      const timer = setTimeout(goOn, LIMITS.roomWaitMs);
      this.#waiting.add(goOn);
    });
  }

  /** Lets uploads go on while there is room. One goes in each turn of the event loop, in which it takes its share. */
  advance(): void {
    const [oldest] = this.#waiting;
    if (!oldest || this.#isAdvanceDue || !this.#hasRoom()) return;
    oldest();
    this.#isAdvanceDue = true;
    setImmediate(() => {
      this.#isAdvanceDue = false;
      this.advance();
    });
  }
}
