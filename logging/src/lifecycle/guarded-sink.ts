import { clearTimeout, setTimeout } from "../process/timers.js";
import { messageOf } from "../record/exception.js";
import type { Severity } from "../record/severity.js";
import type { ShutdownReport, Sink } from "../sinks/sink.js";
import { diagnose } from "./diagnostics.js";

// Extra time, so that a sink that keeps to its time limit can return before we give up on it.
const GRACE_MS = 250;

/** Isolates a sink's failures from the application and from the other sinks, and reports the first one. */
export class GuardedSink {
  readonly #sink: Sink;
  #writing = false;
  #reported = false;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  write(line: string, severity: Severity): void {
    // A sink that logs would otherwise recurse for ever.
    if (this.#writing) return;
    this.#writing = true;
    try {
      const result: unknown = this.#sink.write(line, severity);
      if (result instanceof Promise) result.catch((error) => this.#report(error));
    } catch (error) {
      this.#report(error);
    } finally {
      this.#writing = false;
    }
  }

  flushSync(): void {
    this.#attempt(() => this.#sink.flushSync?.());
  }

  onSuperseded(): void {
    this.#attempt(() => this.#sink.onSuperseded?.());
  }

  async flush(timeoutMs: number): Promise<void> {
    this.flushSync();
    await this.#within(timeoutMs, "flush", () => this.#sink.flush?.({ timeoutMs }));
  }

  async shutdown(timeoutMs: number): Promise<ShutdownReport> {
    this.flushSync();
    const finish = this.#sink.shutdown ?? this.#sink.flush;
    const report = await this.#within(timeoutMs, "shutdown", () => finish?.call(this.#sink, { timeoutMs }));
    let pending = (report as Partial<ShutdownReport> | undefined)?.pending;
    this.#attempt(() => (pending ??= this.#sink.countPending?.()));
    return { pending: pending ?? 0 };
  }

  #attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.#report(error);
    }
  }

  async #within(timeoutMs: number, step: string, work: () => unknown): Promise<unknown> {
    let timer: NodeJS.Timeout | undefined;
    // The timer also holds the event loop open, so the caller's promise settles even if the sink's never would.
    const expiry = new Promise<never>((_resolve, reject) => {
      const delay = Math.min(timeoutMs + GRACE_MS, 2 ** 31 - 1);
      timer = setTimeout(() => reject(new Error(`its ${step} took more than ${timeoutMs} ms`)), delay);
    });
    try {
      return await Promise.race([work(), expiry]);
    } catch (error) {
      this.#report(error);
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  #report(error: unknown): void {
    if (this.#reported) return;
    this.#reported = true;
    const name = this.#sink.name ?? "A sink";
    diagnose(`${name} failed: ${messageOf(error)}. Other outputs are unaffected; its later failures are not reported.`);
  }
}
