// Evaluates the alerts that are due. Any collector may evaluate any alert.
//
// A collector takes a lease on an alert, and renews it while it works. It stores the new state, the changes and their
// notices in one transaction, and only if it still has the lease. So each change is stored once, under one id, however
// collectors are killed or frozen.
import { randomUUID } from "node:crypto";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { toIso } from "../time/micros.js";
import { announce, storeAnnouncements } from "./announce.js";
import type { Sources } from "./checks/check.js";
import type { Delivery } from "./delivery.js";
import { type DueAlert, evaluate } from "./evaluate.js";
import type { LateArrivals } from "./late-arrivals.js";
import type { Links } from "./links.js";
import { timesOf } from "./rule.js";
import type { Silences } from "./silences.js";

const LEASE_MS = 6000;
const LEASE_END = `now() + INTERVAL '${LEASE_MS} ms'`;
const REVIEW_MS = 10_000;
const PRUNE_MS = 3_600_000;
// While ingest is saturated, evaluations rest for this many times as long as they work.
const REST_FACTOR = 40;
const LONGEST_REST_MS = 120_000;

const CLAIM = `
  UPDATE logferry_alerts SET lease = $1, leased_until = ${LEASE_END} WHERE id = (
    SELECT id FROM logferry_alerts WHERE due_at <= now() AND (leased_until IS NULL OR leased_until < now())
    ORDER BY due_at LIMIT 1 FOR UPDATE SKIP LOCKED)
  RETURNING id, tenant, rule, state, ${micros("due_at")} AS due, ${micros("now()")} AS now`;

const WORK = `
  SELECT ARRAY(SELECT DISTINCT tenant FROM logferry_alerts) AS tenants,
    EXISTS (SELECT FROM logferry_notices WHERE next_attempt_at IS NOT NULL) AS has_unsent`;

// The notice of a group that still fires stays, since it is sent again and says whom to tell of the end.
const PRUNE = `
  WITH history AS (DELETE FROM logferry_alert_history WHERE time < now() - INTERVAL '30 days'),
    silences AS (DELETE FROM logferry_silences WHERE until < now()),
    arrivals AS (DELETE FROM logferry_late_arrivals WHERE noted_at < now() - INTERVAL '1 day'),
    firing AS (SELECT (value -> 'told' ->> 'noticeId')::uuid AS id FROM logferry_alerts, json_each(state -> 'groups')),
    forgotten AS (
      DELETE FROM logferry_notices notice WHERE created_at < now() - INTERVAL '30 days'
        AND NOT EXISTS (SELECT FROM firing WHERE id = notice.id) RETURNING id)
  UPDATE logferry_notices notice SET notice = notice || '{"entries": []}'
  WHERE next_attempt_at IS NULL AND notice -> 'entries' <> '[]' AND created_at >= now() - INTERVAL '30 days'
    AND NOT EXISTS (SELECT FROM firing WHERE id = notice.id)`;

/** What a scheduler works with. */
export interface SchedulerParts extends Sources {
  readonly bus: Bus;
  readonly lateArrivals: LateArrivals;
  readonly silences: Silences;
  readonly delivery: Delivery;
  readonly links: Links;
  /** Resolves when ingest has room, or after a time at the latest. */
  yieldToIngest(maxWaitMs: number): Promise<unknown>;
}

/** The periodic work of alerts. With no alert and no unsent notice, it asks the database only now and then. */
export class Scheduler {
  readonly #parts: SchedulerParts;
  readonly #control: Control;
  #hasWork = false;
  #reviewedAt = -Infinity;
  #prunedAt = -Infinity;
  #restMs = 0;
  #isStopped = false;

  constructor(parts: SchedulerParts) {
    this.#parts = parts;
    this.#control = parts.control;
    // The periodic task tries again if this fails.
    parts.bus.on("definitions", () => void this.review().catch(() => {}));
  }

  /** Finds out which tenants have alerts. */
  async review(): Promise<void> {
    const [work] = await this.#control.query<{ tenants: string[]; has_unsent: boolean }>(WORK);
    const { tenants = [], has_unsent = false } = work ?? {};
    this.#parts.lateArrivals.tenants = new Set(tenants);
    this.#hasWork = tenants.length > 0 || has_unsent;
    this.#reviewedAt = performance.now();
  }

  /** The quick part of the work, which must not wait for a slow query. */
  async sendNotifications(): Promise<void> {
    if (performance.now() - this.#reviewedAt > REVIEW_MS) await this.review();
    await this.#parts.lateArrivals.save();
    if (this.#hasWork) await this.#parts.delivery.sendDue();
    if (performance.now() - this.#prunedAt < PRUNE_MS) return;
    await this.#control.query(PRUNE);
    this.#prunedAt = performance.now();
  }

  /** Evaluates alerts, one at a time, until none is due. */
  async evaluateDue(): Promise<void> {
    while (this.#hasWork && !this.#isStopped) {
      const startedAt = performance.now();
      const lease = randomUUID();
      const [claimed] = await this.#control.query<Omit<DueAlert, "now" | "time"> & { due: string; now: string }>(
        CLAIM,
        [lease],
      );
      if (!claimed) return;
      const due = Number(claimed.due);
      const now = Number(claimed.now);
      // On time, each window begins where the one before it would have it begin. Late, the present one matters most.
      const time = now - due < timesOf(claimed.rule).every ? due : now;
      await this.#holding(lease, () => this.#run({ ...claimed, now, time }, lease));
      await this.#rest(performance.now() - startedAt);
    }
  }

  /** Stores the notes of late arrivals, and lets the notices that are on their way arrive. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await Promise.allSettled([this.#parts.lateArrivals.save(), this.#parts.delivery.stop()]);
  }

  async #run(alert: DueAlert, lease: string): Promise<void> {
    const { lateArrivals, silences, links, delivery } = this.#parts;
    const outcome = await evaluate(this.#parts, lateArrivals, alert);
    // A query that failed because this collector is stopping says nothing of the alert.
    if (this.#isStopped) return;
    const hasGroups = Object.keys(outcome.state.groups).length > 0;
    const announcements = await announce(alert, outcome, hasGroups ? await silences.ofTenant(alert.tenant) : [], links);
    const state = JSON.stringify({ ...outcome.state, groups: announcements.groups });
    await this.#control.transact(async (statements) => {
      const [stillHeld] = await statements.query(
        "UPDATE logferry_alerts SET state = $3::text::json, due_at = $4, lease = NULL, leased_until = NULL WHERE id = $1 AND lease = $2 RETURNING 1",
        [alert.id, lease, state, toIso(alert.time + timesOf(alert.rule).every)],
      );
      if (stillHeld) await storeAnnouncements(statements, alert, announcements, links);
    });
    if (announcements.notices.length > 0) await delivery.sendDue();
  }

  async #holding(lease: string, work: () => Promise<void>): Promise<void> {
    const renew = () =>
      this.#control.query(`UPDATE logferry_alerts SET leased_until = ${LEASE_END} WHERE lease = $1`, [lease]);
    // If a renewal fails, another collector takes over, and this one's outcome is dropped.
    const timer = setInterval(() => renew().catch(() => {}), LEASE_MS / 3).unref();
    await work().finally(() => clearInterval(timer));
  }

  /** Quick evaluations are added up, since finding out whether ingest is saturated takes time too. */
  async #rest(workedMs: number): Promise<void> {
    this.#restMs += workedMs * REST_FACTOR;
    if (this.#restMs < 5000) return;
    await this.#parts.yieldToIngest(Math.min(this.#restMs, LONGEST_REST_MS));
    this.#restMs = 0;
  }
}
