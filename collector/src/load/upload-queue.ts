import { LIMITS } from "../limits/limits.js";

/**
 * Keeps HTTP bodies unread in their sockets while the collector has no room for them. During a burst, that slows down a
 * sender that never retries, such as pino-loki, whereas an error would lose its records.
 */
export class UploadQueue {
  readonly #hasRoom: () => boolean;
  /** A callback to resume each waiting upload, oldest first. */
  readonly #waiting = new Set<() => void>();
  #isAdvanceDue = false;

  constructor(hasRoom: () => boolean) {
    this.#hasRoom = hasRoom;
  }

  /** Resolves when there is room, or when the upload has waited as long as it may. In a full queue it does not wait. */
  async wait(): Promise<void> {
    if (this.#hasRoom() || this.#waiting.size >= LIMITS.uploadsWaiting) return;
    return new Promise((resolve) => {
      const resume = () => {
        clearTimeout(timer);
        this.#waiting.delete(resume);
        resolve();
      };
      const timer = setTimeout(resume, LIMITS.roomWaitMs);
      this.#waiting.add(resume);
    });
  }

  /**
   * Resumes uploads while there is room: one in each turn of the event loop, so that it can reserve its memory first.
   */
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
