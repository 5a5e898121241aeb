// Sends the notices that are stored. Any collector may send any notice.
//
// A collector claims a notice by moving its next attempt into the future, and marks it as sent afterwards. So a notice
// is never lost, and it comes twice, with the same id, only if an answer or that mark is. The notices of one group go
// to a receiver in order. A collector sends one at a time to each receiver, so a slow one holds up no other.
import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import type { Control } from "../database/control.js";
import { storableText } from "../values/text.js";
import type { Notice } from "./notification.js";
import { DeliveryFailure, SEND_TIMEOUT_MS } from "./receivers/network.js";
import type { Receivers, StoredReceiver } from "./receivers/receivers.js";
import { RECEIVER_TYPES } from "./receivers/types/index.js";

const log = makeLogger("logferry.alerts");

const MAX_RECEIVERS_AT_ONCE = 16;
const CLAIM_MS = SEND_TIMEOUT_MS + 2000;
const LONGEST_WAIT_MS = 5 * 60_000;
const MAX_REFUSALS = 5;

const CLAIM = `
  WITH next AS (
    SELECT id, receiver_id FROM logferry_notices notice
    WHERE next_attempt_at <= now() AND receiver_id <> ALL ($1::text[]::uuid[]) AND NOT EXISTS (
      SELECT FROM logferry_notices earlier WHERE earlier.next_attempt_at IS NOT NULL
        AND (earlier.receiver_id, earlier.group_id) = (notice.receiver_id, notice.group_id) AND earlier.created_at < notice.created_at)
    ORDER BY created_at LIMIT 1 FOR UPDATE SKIP LOCKED
  )
  UPDATE logferry_notices claimed SET next_attempt_at = now() + INTERVAL '${CLAIM_MS} ms', attempts = attempts + 1
  FROM next, logferry_receivers receiver
  WHERE (claimed.id, claimed.receiver_id) = (next.id, next.receiver_id) AND receiver.id = next.receiver_id
  RETURNING notice, attempts, to_json(receiver) AS receiver`;

// Once it is sent, its entries are not kept, since they may be deleted. A receiver that is sent it again still needs them.
const MARK_SENT = `
  UPDATE logferry_notices SET next_attempt_at = NULL, error = NULL, attempts = 0,
    notice = CASE WHEN $3 THEN notice ELSE notice || '{"entries": []}' END
  WHERE id = $1 AND receiver_id = $2`;

// A receiver that is down is not tried with each of its other notices meanwhile.
const MARK_FAILED = `
  UPDATE logferry_notices SET error = $3,
    next_attempt_at = CASE WHEN id = $1 THEN retry_at ELSE greatest(next_attempt_at, retry_at) END
  FROM (SELECT now() + $4 * INTERVAL '1 ms' AS retry_at) retry
  WHERE receiver_id = $2 AND next_attempt_at IS NOT NULL AND (id = $1 OR $5)`;

interface Claimed {
  notice: Notice;
  attempts: number;
  receiver: StoredReceiver;
}

/** Sends notices, and tries again until each is taken. */
export class Delivery {
  readonly #control: Control;
  readonly #receivers: Receivers;
  /** By the receivers' ids. */
  readonly #sending = new Map<string, Promise<void>>();
  #claiming: Promise<void> | undefined;
  #isStopped = false;

  constructor(control: Control, receivers: Receivers) {
    this.#control = control;
    this.#receivers = receivers;
  }

  /** Begins to send the notices that are due. */
  sendDue(): Promise<void> {
    this.#claiming ??= this.#claim().finally(() => {
      this.#claiming = undefined;
    });
    return this.#claiming;
  }

  /** Resolves when the attempts that are under way have ended. */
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
      // If the database fails, the claim runs out and the periodic task goes on from there.
      const attempt = this.#attempt(claimed).catch(() => {});
      this.#sending.set(id, attempt);
      void attempt.then(() => {
        this.#sending.delete(id);
        return this.sendDue().catch(() => {});
      });
    }
  }

  async #attempt({ notice, attempts, receiver }: Claimed): Promise<void> {
    const key = [notice.id, receiver.id];
    try {
      await this.#receivers.send(receiver, notice);
    } catch (error) {
      const failure = error instanceof DeliveryFailure ? error : new DeliveryFailure(messageOf(error));
      const isGivenUp = failure.isOfNotice && attempts >= MAX_REFUSALS;
      const waitMs = Math.min(Math.max(500 * 2 ** attempts, failure.retryAfterMs), LONGEST_WAIT_MS);
      const about = { tenant: receiver.tenant, receiver: receiver.name, notice_id: notice.id };
      if (isGivenUp) log.error(about, "A receiver refuses a notice, which is given up. %s", failure.message);
      else if (attempts === 1)
        log.warn(about, "A notice could not be sent, and will be tried again. %s", failure.message);
      await this.#control.query(MARK_FAILED, [
        ...key,
        storableText(failure.message),
        isGivenUp ? null : waitMs,
        !failure.isOfNotice,
      ]);
      return;
    }
    await this.#control.query(MARK_SENT, [
      ...key,
      notice.status === "firing" && RECEIVER_TYPES[receiver.type].needsRefresh === true,
    ]);
  }
}
