import { randomUUID } from "node:crypto";
import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import type { Bus } from "../cluster/bus.js";
import type { Statements } from "../database/control.js";
import { lockTenant, type Section } from "../definitions/section.js";
import { LIMITS } from "../limits/limits.js";
import { count, optional, required, title, type ValuesOf } from "../parameters/parameters.js";
import { FILTER, rangeOf } from "../query/filter.js";
import type { ReadQueue } from "../query/read-queue.js";
import { DAY, now, toIso } from "../time/micros.js";
import { excerpt } from "../values/json.js";
import type { DataSources } from "./checks/check.js";
import { type AlertState, newState } from "./evaluate.js";
import { advance } from "./groups.js";
import type { Links } from "./links.js";
import { planNotifications, type RecordedChange, saveNotificationPlan } from "./plan-notifications.js";
import { type PreviewRequest, preview } from "./preview.js";
import { type Rule, readRule } from "./rule.js";
import type { Alert, AlertPreview, HistoryItem, Silence } from "./schemas.js";
import { isSilenced, type Silences } from "./silences.js";

/** The parameter that names an alert. */
export const ALERT_NAME = { name: required(title, "The alert's name or id.") };

/** The parameters of a request for the alert history. */
export const HISTORY_QUERY = {
  alert: optional(title, "Only the changes of the alert with this name."),
  from: {
    ...FILTER.from,
    description: "The start of the time range. Default: the whole history, which is kept for 30 days.",
  },
  to: FILTER.to,
  limit: optional(count(1, 1000), "The maximum number of state changes. Default: 100."),
};

const HISTORY = `
  SELECT id, time, alert, change, coalesce((
    SELECT json_agg(json_build_object('receiver', name, 'error', error, 'state',
      CASE WHEN error IS NULL AND next_attempt_at IS NULL THEN 'sent' WHEN next_attempt_at IS NULL THEN 'given up' ELSE 'waiting' END) ORDER BY name)
    FROM logferry_notices notification JOIN logferry_receivers receiver ON receiver.id = receiver_id WHERE notification.id = history.id
  ), '[]') AS notices
  FROM logferry_alert_history history
  WHERE tenant = $1 AND alert = coalesce($2, alert) AND time >= $3 AND time < $4 ORDER BY time DESC LIMIT $5`;

interface StoredAlert {
  id: string;
  rule: Rule;
  state: AlertState;
}

/** The services that the operations on alerts depend on. */
interface Dependencies extends DataSources {
  readonly queue: ReadQueue;
  readonly bus: Bus;
  readonly silences: Silences;
  readonly links: Links;
}

/** The operations on a tenant's alerts. */
export class Alerts {
  readonly section: Section<Rule[]>;
  readonly #services: Dependencies;

  constructor(services: Dependencies) {
    this.#services = services;
    this.section = {
      export: async (caller) => (await this.#stored(caller)).map(({ rule }) => rule),
      apply: (statements, caller, input) => write(statements, caller, readRule(input)),
    };
  }

  async list(caller: Caller): Promise<{ alerts: Alert[] }> {
    const stored = await this.#stored(caller);
    const silences = await this.#services.silences.ofTenant(caller.tenant);
    return { alerts: stored.map((each) => describe(each, silences)) };
  }

  async save(caller: Caller, rule: Rule): Promise<Alert> {
    const saved = await this.#services.control.transact((statements) => write(statements, caller, rule));
    audit(caller, "An alert was saved.", { name: saved.rule.name, type: saved.rule.type });
    await this.#services.bus.publish("definitions", {});
    return describe(saved, []);
  }

  /** Removes an alert and resolves its groups, so that no receiver keeps showing them as firing. */
  async remove(caller: Caller, nameOrId: string): Promise<{ name: string }> {
    const { control, links, bus } = this.#services;
    const name = await control.transact(async (statements) => {
      const sql = "DELETE FROM logferry_alerts WHERE tenant = $1 AND $2 IN (name, id::text) RETURNING id, rule, state";
      const [removed] = await statements.query<StoredAlert>(sql, [caller.tenant, nameOrId]);
      if (!removed) throw new CollectorError("not_found", "There is no alert of that name.");
      const alert = { ...removed, tenant: caller.tenant, time: now() };
      const { changes } = advance(removed.state.groups, [], Infinity, 0, randomUUID);
      const plan = await planNotifications(alert, { state: newState(alert.time), changes, matches: [] }, [], links);
      await saveNotificationPlan(statements, alert, plan, links);
      return removed.rule.name;
    });
    audit(caller, "An alert was removed.", { name });
    await bus.publish("definitions", {});
    return { name };
  }

  /** Returns when a rule would have fired. The rule does not have to be saved, or to have a name. */
  async preview(caller: Caller, request: PreviewRequest): Promise<AlertPreview> {
    const { queue } = this.#services;
    const tenant = queue.admitRead(caller);
    return queue.run(true, () => preview(this.#services, tenant, request));
  }

  /** Returns the state changes of the tenant's alerts, newest first. */
  async history(caller: Caller, input: ValuesOf<typeof HISTORY_QUERY>): Promise<{ history: HistoryItem[] }> {
    const { alert = null, limit = 100, ...times } = input;
    const { from, to } = rangeOf(times);
    const values = [caller.tenant, alert, toIso(times.from ? from : 0), toIso(times.to ? to : to + DAY), limit];
    const rows = await this.#services.control.query<HistoryItem & { change: RecordedChange }>(HISTORY, values);
    return { history: rows.map(({ change, notices, ...item }) => ({ ...item, ...change, notices })) };
  }

  #stored(caller: Caller): Promise<StoredAlert[]> {
    return this.#services.control.query("SELECT id, rule, state FROM logferry_alerts WHERE tenant = $1 ORDER BY name", [
      caller.tenant,
    ]);
  }
}

/**
 * Adds or replaces an alert. A replaced alert keeps its groups, so that its next evaluation resolves them or keeps them
 * firing. Clearing the lease discards the result of any evaluation that is in progress.
 */
async function write(statements: Statements, caller: Caller, given: Rule): Promise<StoredAlert> {
  const { tenant } = caller;
  await lockTenant(statements, caller);
  const rule = { ...given, receivers: await namesOfReceivers(statements, tenant, given.receivers) };
  const sql = "SELECT id, rule, state FROM logferry_alerts WHERE tenant = $1 AND name = $2 FOR UPDATE";
  const [before] = await statements.query<StoredAlert>(sql, [tenant, rule.name]);
  const hasSameCondition = before && JSON.stringify(conditionOf(before.rule)) === JSON.stringify(conditionOf(rule));
  const state = hasSameCondition ? before.state : newState(now(), before?.state.groups);
  const [saved] = await statements.query<StoredAlert>(
    `INSERT INTO logferry_alerts (tenant, name, rule, state) SELECT $1, $2, $3::text::json, $4::text::json
     WHERE (SELECT count(*) FROM logferry_alerts WHERE tenant = $1 AND name <> $2) < ${LIMITS.alerts}
     ON CONFLICT (tenant, name) DO UPDATE SET rule = excluded.rule, state = excluded.state, due_at = now(), lease = NULL, leased_until = NULL
     RETURNING id, rule, state`,
    [tenant, rule.name, JSON.stringify(rule), JSON.stringify(state)],
  );
  if (!saved) throw new CollectorError("invalid", `A tenant has a limit of ${LIMITS.alerts} alerts.`);
  return saved;
}

/** A rule without its timing and its receivers. */
function conditionOf({ window, every, for: _for, repeat, receivers, ...condition }: Rule): object {
  return condition;
}

async function namesOfReceivers(statements: Statements, tenant: string, wanted: readonly string[]): Promise<string[]> {
  const all = await statements.query<{ id: string; name: string }>(
    "SELECT id, name FROM logferry_receivers WHERE tenant = $1",
    [tenant],
  );
  const names = wanted.map((named) => {
    const receiver = all.find(({ id, name }) => name === named || id === named);
    if (!receiver) throw new CollectorError("invalid", `There is no receiver ${excerpt(named)}. Add it first.`);
    return receiver.name;
  });
  return [...new Set(names)];
}

function describe({ id, rule, state: { groups, error, checked } }: StoredAlert, silences: readonly Silence[]): Alert {
  const all = Object.values(groups);
  const worst = (["firing", "pending"] as const).find((wanted) => all.some(({ state }) => state === wanted));
  return {
    id,
    ...rule,
    state: error ? "failing" : (worst ?? "ok"),
    error: error ?? null,
    evaluated_at: checked ? toIso(checked.at) : null,
    groups: all.map(({ labels, values, summary, state, since, page, heldFrom }) => ({
      labels,
      values,
      summary,
      state,
      since: toIso(since),
      silenced: isSilenced(silences, rule.name, labels),
      page: { from: toIso(heldFrom), ...page },
    })),
  };
}
