// Decides which notifications to send after an evaluation, and queues them together with its state changes.
import { createHash, randomUUID } from "node:crypto";
import type { LogEntry } from "@logferry/telemetry";
import type { Statements } from "../database/control.js";
import { errorDetailsOfEntry } from "../error-groups/error-details.js";
import { MINUTE, SECOND, toIso } from "../time/micros.js";
import { cutText } from "../values/text.js";
import type { DueAlert, EvaluationResult } from "./evaluate.js";
import { type Change, type Group, type Groups, keyOf } from "./groups.js";
import type { Links } from "./links.js";
import type { Notification, Sample } from "./notification.js";
import { RECEIVER_TYPES } from "./receivers/types/index.js";
import { durationsOf } from "./rule.js";
import type { Silence } from "./schemas.js";
import { isSilenced } from "./silences.js";

// When more groups than this fire at once, the notifications of the rest have a link but no sample entries.
const MAX_SAMPLED_GROUPS = 20;
const SAMPLE_LENGTH = 500;
const REFRESH_AFTER = MINUTE;
const REFRESHED_TYPES = Object.entries(RECEIVER_TYPES).flatMap(([name, { needsRefresh }]) =>
  needsRefresh ? name : [],
);

// A reminder ($6) is skipped while an earlier notification for the same group and receiver is still unsent.
const QUEUE = `
  INSERT INTO logferry_notices (id, receiver_id, group_id, notice)
  SELECT $3::uuid, id, $4, $5::text::jsonb FROM logferry_receivers receiver WHERE tenant = $1
    AND name = ANY ($2::text[])
    AND NOT ($6 AND EXISTS (SELECT FROM logferry_notices WHERE receiver_id = receiver.id AND group_id = $4 AND next_attempt_at IS NOT NULL))`;

const REFRESH = `
  UPDATE logferry_notices SET next_attempt_at = now() WHERE id = ANY ($1::text[]::uuid[]) AND next_attempt_at IS NULL
    AND receiver_id IN (SELECT id FROM logferry_receivers WHERE type = ANY ($2::text[]))`;

/** A state change, as it is stored in the alert history. */
export interface RecordedChange
  extends Pick<Notification, "labels" | "values" | "summary" | "from" | "to" | "late" | "url"> {
  state: Change["state"];
}

/** What to store and send after an evaluation. */
export interface NotificationPlan {
  /** The alert's groups, with their notification state updated. */
  readonly groups: Groups;
  readonly changes: readonly Change[];
  readonly notifications: readonly { readonly notification: Notification; readonly receivers: readonly string[] }[];
  /** The ids of earlier notifications to resend to the receivers that expire alerts, such as Alertmanager. */
  readonly refreshed: readonly string[];
}

type EvaluatedAlert = Pick<DueAlert, "id" | "tenant" | "rule" | "time">;

/**
 * Works out the notifications for an evaluation. A firing group is notified once, and again after each repeat interval.
 * A silence delays this until the silence ends. A resolved notification goes to the receivers that got a firing one,
 * even if the rule no longer names them.
 */
export async function planNotifications(
  alert: EvaluatedAlert,
  { state, changes, matches }: EvaluationResult,
  silences: readonly Silence[],
  links: Links,
): Promise<NotificationPlan> {
  const { time, rule } = alert;
  const groups = { ...state.groups };
  const notifications: NotificationPlan["notifications"][number][] = [];
  const refreshed: string[] = [];
  for (const [key, group] of Object.entries(groups)) {
    const notified = group.told;
    if (group.state !== "firing") continue;
    if (
      (!notified || time - notified.at >= durationsOf(rule).repeat) &&
      !isSilenced(silences, rule.name, group.labels)
    ) {
      const id = notified ? randomUUID() : group.changeId;
      const match =
        notifications.length < MAX_SAMPLED_GROUPS ? matches.find(({ labels }) => keyOf(labels) === key) : undefined;
      // If the sample entries cannot be read, the notification is sent without them.
      const entries = (await match?.entries?.().catch(() => undefined)) ?? [];
      notifications.push({
        notification: {
          ...notificationOf(alert, id, key, group, links),
          repeat: notified !== undefined,
          entries: entries.map(sampleOf),
        },
        receivers: rule.receivers,
      });
      const receivers = [...new Set([...(notified?.receivers ?? []), ...rule.receivers])];
      groups[key] = { ...group, told: { noticeId: id, at: time, refreshedAt: time, receivers } };
    } else if (notified && time - notified.refreshedAt >= REFRESH_AFTER) {
      refreshed.push(notified.noticeId);
      groups[key] = { ...group, told: { ...notified, refreshedAt: time } };
    }
  }
  for (const { id, key, state: next, group } of changes) {
    if (next !== "resolved" || !group.told) continue;
    notifications.push({
      notification: { ...notificationOf(alert, id, key, group, links), status: "resolved", ended_at: toIso(time) },
      receivers: group.told.receivers,
    });
  }
  return { groups, changes, notifications, refreshed };
}

/** Adds the state changes to the history and queues the notifications, in the caller's transaction. */
export async function saveNotificationPlan(
  statements: Statements,
  alert: EvaluatedAlert,
  { changes, notifications, refreshed }: NotificationPlan,
  links: Links,
): Promise<void> {
  const { tenant, rule } = alert;
  for (const { id, key, state, group } of changes) {
    const { labels, values, summary, from, to, late, url } = notificationOf(alert, id, key, group, links);
    const change: RecordedChange = { state, labels, values, summary, from, to, late, url };
    const sql = "INSERT INTO logferry_alert_history (id, tenant, alert, change) VALUES ($1, $2, $3, $4::text::json)";
    await statements.query(sql, [id, tenant, rule.name, JSON.stringify(change)]);
  }
  for (const { notification, receivers } of notifications) {
    const { id, group_id, repeat } = notification;
    await statements.query(QUEUE, [tenant, receivers, id, group_id, JSON.stringify(notification), repeat]);
  }
  if (refreshed.length > 0) await statements.query(REFRESH, [refreshed, REFRESHED_TYPES]);
}

function notificationOf(
  { id: alertId, tenant, rule, time }: EvaluatedAlert,
  id: string,
  key: string,
  group: Group,
  links: Links,
): Notification {
  const from = toIso(group.window.from);
  const to = toIso(group.window.to);
  return {
    id,
    status: "firing",
    tenant,
    alert: {
      id: alertId,
      name: rule.name,
      type: rule.type,
      q: rule.q ?? "",
      every_seconds: durationsOf(rule).every / SECOND,
    },
    group_id: createHash("sha256")
      .update(alertId + key)
      .digest("hex")
      .slice(0, 32),
    labels: group.labels,
    values: group.values,
    summary: group.summary,
    from,
    to,
    started_at: toIso(group.firedAt ?? time),
    ended_at: null,
    late: group.heldUntil !== undefined,
    repeat: false,
    entries: [],
    url: links.to(group.page.from ? group.page : { ...group.page, from, to }),
  };
}

/** Appends the error's message, since a log message such as "request failed" says little without it. */
function sampleOf(entry: LogEntry): Sample {
  const { timestamp, level, source_name: service, message, trace_id } = entry;
  const { errorMessage = "" } = errorDetailsOfEntry(entry);
  return {
    timestamp,
    level,
    service,
    message: cutText(message.includes(errorMessage) ? message : `${message}: ${errorMessage}`, SAMPLE_LENGTH),
    trace_id,
  };
}
