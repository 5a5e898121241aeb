// Evaluates the alerts that are due. Any collector may evaluate any alert.
//
// A collector takes a lease on an alert, and renews it while it works. It stores the new state, the state changes and
// their notifications in one transaction, and only if it still holds the lease. So each change is stored once, under
// one id, even if collectors are killed or frozen.
import { randomUUID } from "node:crypto";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { toIso } from "../time/micros.js";
import type { DataSources } from "./checks/check.js";
import type { Delivery } from "./delivery.js";
import { type DueAlert, evaluate } from "./evaluate.js";
import type { LateArrivals } from "./late-arrivals.js";
import type { Links } from "./links.js";
import { planNotifications, saveNotificationPlan } from "./plan-notifications.js";
import { durationsOf } from "./rule.js";
import type { Silences } from "./silences.js";

const LEASE_MS = 6000;
const LEASE_END = `now() + INTERVAL '${LEASE_MS} ms'`;
const REVIEW_MS = 10_000;
const PRUNE_MS = 3_600_000;
// While ingest is saturated, the scheduler pauses for this many times as long as its evaluations took.
const PAUSE_FACTOR = 40;
const MAX_PAUSE_MS = 120_000;

const CLAIM = `
  UPDATE logferry_alerts SET lease = $1, leased_until = ${LEASE_END} WHERE id = (
    SELECT id FROM logferry_alerts WHERE due_at <= now() AND (leased_until IS NULL OR leased_until < now())
    ORDER BY due_at LIMIT 1 FOR UPDATE SKIP LOCKED)
  RETURNING id, tenant, rule, state, ${micros("due_at")} AS due, ${micros("now()")} AS now`;

const WORK = `
  SELECT ARRAY(SELECT DISTINCT tenant FROM logferry_alerts) AS tenants,
    EXISTS (SELECT FROM logferry_notices WHERE next_attempt_at IS NOT NULL) AS has_unsent`;

// The notification of a group that is still firing is kept, because it may have to be resent. `told` and `noticeId` are
// explained in groups.ts.
const PRUNE = `
  WITH history AS (DELETE FROM logferry_alert_history WHERE time < now() - INTERVAL '30 days'),
    silences AS (DELETE FROM logferry_silences WHERE until < now()),
    arrivals AS (DELETE FROM logferry_late_arrivals WHERE noted_at < now() - INTERVAL '1 day'),
    firing AS (SELECT (value -> 'told' ->> 'noticeId')::uuid AS id FROM logferry_alerts, json_each(state -> 'groups')),
    expired AS (
      DELETE FROM logferry_notices notification WHERE created_at < now() - INTERVAL '30 days'
        AND NOT EXISTS (SELECT FROM firing WHERE id = notification.id) RETURNING id)
  UPDATE logferry_notices notification SET notice = notice || '{"entries": []}'
  WHERE next_attempt_at IS NULL AND notice -> 'entries' <> '[]' AND created_at >= now() - INTERVAL '30 days'
    AND NOT EXISTS (SELECT FROM firing WHERE id = notification.id)`;

/** The services that the scheduler depends on. */
export interface SchedulerDependencies extends DataSources {
  readonly bus: Bus;
  readonly lateArrivals: LateArrivals;
  readonly silences: Silences;
  readonly delivery: Delivery;
  readonly links: Links;
  /** Resolves when ingest has spare capacity, or after `maxWaitMs`. */
  yieldToIngest(maxWaitMs: number): Promise<unknown>;
}

/** The periodic work of alerting. With no alerts and no unsent notifications, it rarely queries the database. */
export class Scheduler {
  readonly #services: SchedulerDependencies;
  readonly #control: Control;
  #hasWork = false;
  #reviewedAt = -Infinity;
  #prunedAt = -Infinity;
  #pauseMs = 0;
  #isStopped = false;

  constructor(services: SchedulerDependencies) {
    this.#services = services;
    this.#control = services.control;
    // The periodic task tries again if this fails.
    services.bus.on("definitions", () => void this.review().catch(() => {}));
  }

  /** Reloads which tenants have alerts, and whether any notification is unsent. */
  async review(): Promise<void> {
    const [work] = await this.#control.query<{ tenants: string[]; has_unsent: boolean }>(WORK);
    const { tenants = [], has_unsent = false } = work ?? {};
    this.#services.lateArrivals.tenants = new Set(tenants);
    this.#hasWork = tenants.length > 0 || has_unsent;
    this.#reviewedAt = performance.now();
  }

  /** Sends notifications and prunes old rows. It runs apart from evaluation, so that a slow query cannot delay it. */
  async sendNotifications(): Promise<void> {
    if (performance.now() - this.#reviewedAt > REVIEW_MS) await this.review();
    await this.#services.lateArrivals.save();
    if (this.#hasWork) await this.#services.delivery.sendDue();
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
      // Evaluating at the due time keeps the windows evenly spaced. After a missed interval, the current window matters
      // more.
      const time = now - due < durationsOf(claimed.rule).every ? due : now;
      await this.#withLease(lease, () => this.#run({ ...claimed, now, time }, lease));
      await this.#pause(performance.now() - startedAt);
    }
  }

  /** Saves the late arrivals, and waits for the notifications that are being sent. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await Promise.allSettled([this.#services.lateArrivals.save(), this.#services.delivery.stop()]);
  }

  async #run(alert: DueAlert, lease: string): Promise<void> {
    const { lateArrivals, silences, links, delivery } = this.#services;
    const result = await evaluate(this.#services, lateArrivals, alert);
    // A query may have failed only because this collector is stopping, so discard the result.
    if (this.#isStopped) return;
    const hasGroups = Object.keys(result.state.groups).length > 0;
    const plan = await planNotifications(alert, result, hasGroups ? await silences.ofTenant(alert.tenant) : [], links);
    const state = JSON.stringify({ ...result.state, groups: plan.groups });
    await this.#control.transact(async (statements) => {
      const [stillHeld] = await statements.query(
        "UPDATE logferry_alerts SET state = $3::text::json, due_at = $4, lease = NULL, leased_until = NULL WHERE id = $1 AND lease = $2 RETURNING 1",
        [alert.id, lease, state, toIso(alert.time + durationsOf(alert.rule).every)],
      );
      if (stillHeld) await saveNotificationPlan(statements, alert, plan, links);
    });
    if (plan.notifications.length > 0) await delivery.sendDue();
  }

  async #withLease(lease: string, work: () => Promise<void>): Promise<void> {
    const renew = () =>
      this.#control.query(`UPDATE logferry_alerts SET leased_until = ${LEASE_END} WHERE lease = $1`, [lease]);
    // If a renewal fails, another collector takes over, and this one's result is discarded.
    const timer = setInterval(() => renew().catch(() => {}), LEASE_MS / 3).unref();
    await work().finally(() => clearInterval(timer));
  }

  /** Yields to ingest. Pauses for fast evaluations are accumulated, since checking for saturation takes time too. */
  async #pause(workedMs: number): Promise<void> {
    this.#pauseMs += workedMs * PAUSE_FACTOR;
    if (this.#pauseMs < 5000) return;
    await this.#services.yieldToIngest(Math.min(this.#pauseMs, MAX_PAUSE_MS));
    this.#pauseMs = 0;
  }
}
