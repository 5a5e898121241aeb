// Delivers the queued notifications, at least once (a transactional outbox). Any collector may send any of them.
//
// A collector claims a notification by moving its next attempt into the future, and marks it as sent afterwards. So a
// notification is never lost. It arrives twice, with the same id, only if the receiver's response or that update is
// lost. A receiver gets the notifications of one group in order. A collector sends each receiver one notification at a
// time, so a slow receiver does not delay the others.
import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import type { Control } from "../database/control.js";
import { storableText } from "../values/text.js";
import type { Notification } from "./notification.js";
import { DeliveryFailure, SEND_TIMEOUT_MS } from "./receivers/network.js";
import type { Receivers, StoredReceiver } from "./receivers/receivers.js";
import { RECEIVER_TYPES } from "./receivers/types/index.js";

const log = makeLogger("logferry.alerts");

const MAX_RECEIVERS_AT_ONCE = 16;
const CLAIM_MS = SEND_TIMEOUT_MS + 2000;
const MAX_BACKOFF_MS = 5 * 60_000;
const MAX_REJECTIONS = 5;

const CLAIM = `
  WITH next AS (
    SELECT id, receiver_id FROM logferry_notices queued
    WHERE next_attempt_at <= now() AND receiver_id <> ALL ($1::text[]::uuid[]) AND NOT EXISTS (
      SELECT FROM logferry_notices earlier WHERE earlier.next_attempt_at IS NOT NULL
        AND (earlier.receiver_id, earlier.group_id) = (queued.receiver_id, queued.group_id) AND earlier.created_at < queued.created_at)
    ORDER BY created_at LIMIT 1 FOR UPDATE SKIP LOCKED
  )
  UPDATE logferry_notices claimed SET next_attempt_at = now() + INTERVAL '${CLAIM_MS} ms', attempts = attempts + 1
  FROM next, logferry_receivers receiver
  WHERE (claimed.id, claimed.receiver_id) = (next.id, next.receiver_id) AND receiver.id = next.receiver_id
  RETURNING notice AS notification, attempts, to_json(receiver) AS receiver`;

// A sent notification loses its sample entries, because users may delete the originals. They are kept ($3) only if the
// notification will be resent.
const MARK_SENT = `
  UPDATE logferry_notices SET next_attempt_at = NULL, error = NULL, attempts = 0,
    notice = CASE WHEN $3 THEN notice ELSE notice || '{"entries": []}' END
  WHERE id = $1 AND receiver_id = $2`;

// If the receiver is down ($5), its other notifications also wait until the retry.
const MARK_FAILED = `
  UPDATE logferry_notices SET error = $3,
    next_attempt_at = CASE WHEN id = $1 THEN retry_at ELSE greatest(next_attempt_at, retry_at) END
  FROM (SELECT now() + $4 * INTERVAL '1 ms' AS retry_at) retry
  WHERE receiver_id = $2 AND next_attempt_at IS NOT NULL AND (id = $1 OR $5)`;

interface Claimed {
  notification: Notification;
  attempts: number;
  receiver: StoredReceiver;
}

/** Sends notifications, and retries with exponential backoff until the receiver accepts them. */
export class Delivery {
  readonly #control: Control;
  readonly #receivers: Receivers;
  /** The attempts in progress, by receiver id. */
  readonly #sending = new Map<string, Promise<void>>();
  #claiming: Promise<void> | undefined;
  #isStopped = false;

  constructor(control: Control, receivers: Receivers) {
    this.#control = control;
    this.#receivers = receivers;
  }

  /** Starts sending the notifications that are due. */
  sendDue(): Promise<void> {
    this.#claiming ??= this.#claim().finally(() => {
      this.#claiming = undefined;
    });
    return this.#claiming;
  }

  /** Stops sending, and waits for the attempts in progress. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#claiming?.catch(() => {});
    await Promise.all(this.#sending.values());
  }

  async #claim(): Promise<void> {
    while (!this.#isStopped && this.#sending.size < MAX_RECEIVERS_AT_ONCE) {
      const [claimed] = await this.#control.query<Claimed>(CLAIM, [[...this.#sending.keys()]]);
      if (!claimed) return;
      const { id } = claimed.receiver;
      // If the database fails, the claim expires and the periodic task retries.
      const attempt = this.#attempt(claimed).catch(() => {});
      this.#sending.set(id, attempt);
      void attempt.then(() => {
        this.#sending.delete(id);
        return this.sendDue().catch(() => {});
      });
    }
  }

  async #attempt({ notification, attempts, receiver }: Claimed): Promise<void> {
    const key = [notification.id, receiver.id];
    try {
      await this.#receivers.send(receiver, notification);
    } catch (error) {
      const failure = error instanceof DeliveryFailure ? error : new DeliveryFailure(messageOf(error));
      const shouldGiveUp = failure.isRejection && attempts >= MAX_REJECTIONS;
      const waitMs = Math.min(Math.max(500 * 2 ** attempts, failure.retryAfterMs), MAX_BACKOFF_MS);
      const about = { tenant: receiver.tenant, receiver: receiver.name, notice_id: notification.id };
      if (shouldGiveUp)
        log.error(about, "A receiver keeps rejecting a notification, so it will not be retried. %s", failure.message);
      else if (attempts === 1)
        log.warn(about, "A notification could not be sent, and will be retried. %s", failure.message);
      await this.#control.query(MARK_FAILED, [
        ...key,
        storableText(failure.message),
        shouldGiveUp ? null : waitMs,
        !failure.isRejection,
      ]);
      return;
    }
    await this.#control.query(MARK_SENT, [
      ...key,
      notification.status === "firing" && RECEIVER_TYPES[receiver.type].needsRefresh === true,
    ]);
  }
}
