// On an edge runtime, a request's timers and promises may be dropped when it ends, and another request may not await
// them. So each flush does its own work, and leaves to the others only what they have claimed a short while ago.
import { messageOf } from "@logferry/logging/portable";
import { unreachable } from "../client/unreachable.js";
import type { BatchQueue, StoredBatch } from "../portable/batch-queue.js";
import { CollectorError } from "../protocol/collector-error.js";
import type { SubmitResult } from "../protocol/submit.js";
import { Backoff } from "../streaming/backoff.js";
import { untraced } from "../tracing/untraced.js";

const ANSWER_MS = 5000;
// A collector that restarts is worth waiting for. One that stays away is not.
const PATIENCE_MS = 2000;
const POLL_MS = 10;

/** Where a fetch sender sends. */
export interface FetchTarget {
  /** Collectors of one store. */
  readonly urls: string[];
  readonly token: string | undefined;
}

/** Resolves after a time. */
export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Sends a queue's batches by `fetch`. A batch keeps its ids through every retry, and so is stored once. */
export class FetchSender {
  /** Until when each batch is left to the flush that last tried it. */
  readonly #claimedUntil = new WeakMap<StoredBatch, number>();
  readonly #backoff = new Backoff();
  #failingSince: number | undefined;

  constructor(
    readonly target: FetchTarget,
    readonly queue: BatchQueue,
    readonly diagnose: (message: string) => void,
  ) {}

  /** Resolves when every record so far is settled, when the collector stays away, or when the time runs out. */
  async flush(timeoutMs: number): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    this.queue.seal();
    for (const batch of [...this.queue.batches]) {
      while (this.queue.batches.includes(batch)) {
        const now = Date.now();
        if (now >= deadline) return;
        if (now >= (this.#claimedUntil.get(batch) ?? 0)) await this.#send(batch, Math.min(deadline - now, ANSWER_MS));
        else await sleep(POLL_MS);
        if (Date.now() - (this.#failingSince ?? Infinity) >= PATIENCE_MS) return;
      }
    }
  }

  async #send(batch: StoredBatch, timeoutMs: number): Promise<void> {
    this.#claimedUntil.set(batch, Date.now() + timeoutMs);
    const answer = await this.#post(batch.payload, timeoutMs);
    if (!(answer instanceof CollectorError)) return this.#settle(batch, answer.rejected);
    // Sending the same batch again could only fail the same way.
    if (answer.code === "invalid" || answer.code === "too_large") {
      return this.#settle(batch, Array(batch.count).fill({ reason: answer.message }));
    }
    this.#failingSince ??= Date.now();
    this.#claimedUntil.set(batch, Date.now() + (answer.retryAfterMs ?? 0) + this.#backoff.next());
    this.target.urls.push(this.target.urls.shift() as string);
    if (answer.code !== "overloaded")
      this.diagnose(`${answer.message} Records wait in memory, and go with later ones.`);
  }

  async #post(body: string, timeoutMs: number): Promise<SubmitResult | CollectorError> {
    const { urls, token } = this.target;
    const url = urls[0] as string;
    const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(new Error("it did not answer")), timeoutMs);
    try {
      const response = await untraced(() =>
        fetch(`${url}/api/v1/batches`, { method: "POST", headers, body, signal: limit.signal }),
      );
      const text = await response.text();
      const answer = response.ok ? (JSON.parse(text) as SubmitResult) : undefined;
      if (Array.isArray(answer?.rejected)) return answer;
      return CollectorError.parse(text, unreachable(url, `it answered with HTTP status ${response.status}`));
    } catch (error) {
      return unreachable(url, messageOf(error));
    } finally {
      clearTimeout(timer);
    }
  }

  #settle(batch: StoredBatch, rejections: SubmitResult["rejected"]): void {
    this.#failingSince = undefined;
    this.#backoff.reset();
    this.queue.settle(batch, rejections);
    if (rejections[0]) this.diagnose(`The collector rejected a record: ${rejections[0].reason}`);
  }
}
