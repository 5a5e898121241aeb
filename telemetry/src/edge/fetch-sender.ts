// On an edge runtime, a request's timers and promises may be dropped when it ends, and another request may not await
// them. So each flush sends every batch itself, except those that another flush has started to send very recently.
import { messageOf } from "@logferry/logging/portable";
import { unreachable } from "../client/unreachable.js";
import type { BatchQueue, StoredBatch } from "../portable/batch-queue.js";
import { CollectorError } from "../protocol/collector-error.js";
import type { SubmitResult } from "../protocol/submit.js";
import { Backoff } from "../streaming/backoff.js";
import { untraced } from "../tracing/untraced.js";

const RESPONSE_TIMEOUT_MS = 5000;
// Long enough for a collector to restart. A longer outage is not waited for.
const OUTAGE_GRACE_MS = 2000;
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
  /** Until when each batch is reserved for the flush that is sending it. */
  readonly #claimedUntil = new WeakMap<StoredBatch, number>();
  #failingSince: number | undefined;

  constructor(
    readonly target: FetchTarget,
    readonly queue: BatchQueue,
    readonly diagnose: (message: string) => void,
  ) {}

  /** Resolves when every record so far is acknowledged or rejected, the collector stays down, or the time runs out. */
  async flush(timeoutMs: number): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    const backoff = new Backoff();
    this.queue.seal();
    for (const batch of [...this.queue.batches]) {
      while (this.queue.batches.includes(batch)) {
        const leftMs = deadline - Date.now();
        if (leftMs <= 0) return;
        if (Date.now() < (this.#claimedUntil.get(batch) ?? 0)) {
          await sleep(POLL_MS);
          continue;
        }
        const triedAt = Date.now();
        const failure = await this.#send(batch, Math.min(leftMs, RESPONSE_TIMEOUT_MS));
        if (!failure) continue;
        if (this.#shouldGiveUp(failure, triedAt)) return;
        await sleep(Math.min((failure.retryAfterMs ?? 0) + backoff.next(), deadline - Date.now()));
      }
    }
  }

  /** Resolves to the failure, if the batch must be sent again. */
  async #send(batch: StoredBatch, timeoutMs: number): Promise<CollectorError | undefined> {
    this.#claimedUntil.set(batch, Date.now() + timeoutMs);
    const result = await this.#post(batch.payload, timeoutMs);
    this.#claimedUntil.delete(batch);
    if (!(result instanceof CollectorError)) {
      this.#settle(batch, result.rejected);
    } else if (result.code === "invalid" || result.code === "too_large") {
      // Sending the same batch again could only fail the same way.
      this.#settle(batch, Array(batch.count).fill({ reason: result.message }));
    } else {
      this.target.urls.push(this.target.urls.shift() as string);
      return result;
    }
    return undefined;
  }

  /** Returns whether to give up for now, and reports it if so. */
  #shouldGiveUp(failure: CollectorError, triedAt: number): boolean {
    if (failure.code === "overloaded") return false;
    this.#failingSince ??= triedAt;
    if (failure.code === "unavailable" && Date.now() - this.#failingSince < OUTAGE_GRACE_MS) return false;
    this.diagnose(`${failure.message} Records wait in memory, and are sent with later ones.`);
    return true;
  }

  async #post(body: string, timeoutMs: number): Promise<SubmitResult | CollectorError> {
    const { urls, token } = this.target;
    const url = urls[0] as string;
    const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(new Error("it did not respond")), timeoutMs);
    try {
      const response = await untraced(() =>
        fetch(`${url}/api/v1/batches`, { method: "POST", headers, body, signal: limit.signal }),
      );
      const text = await response.text();
      const result = response.ok ? (JSON.parse(text) as SubmitResult) : undefined;
      if (Array.isArray(result?.rejected)) return result;
      return CollectorError.parse(text, unreachable(url, `it responded with HTTP status ${response.status}`));
    } catch (error) {
      return unreachable(url, messageOf(error));
    } finally {
      clearTimeout(timer);
    }
  }

  #settle(batch: StoredBatch, rejections: SubmitResult["rejected"]): void {
    this.#failingSince = undefined;
    this.queue.settle(batch, rejections);
    if (rejections[0]) this.diagnose(`The collector rejected a record: ${rejections[0].reason}`);
  }
}
