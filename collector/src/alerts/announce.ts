// Decides which notices an evaluation calls for, and stores them with its changes.
import { createHash, randomUUID } from "node:crypto";
import type { LogEntry } from "@logferry/telemetry";
import type { Statements } from "../database/control.js";
import { factsOfEntry } from "../error-groups/facts.js";
import { MINUTE, SECOND, toIso } from "../time/micros.js";
import { cutText } from "../values/text.js";
import type { DueAlert, Outcome } from "./evaluate.js";
import { type Change, type Group, type Groups, keyOf } from "./groups.js";
import type { Links } from "./links.js";
import type { Notice, Sample } from "./notification.js";
import { RECEIVER_TYPES } from "./receivers/types/index.js";
import { timesOf } from "./rule.js";
import type { Silence } from "./schemas.js";
import { isSilenced } from "./silences.js";

// When more groups than this fire at once, the entries of the others are left to their links.
const MAX_SAMPLED_GROUPS = 20;
const SAMPLE_LENGTH = 500;
const REFRESH_AFTER = MINUTE;
const REFRESHED_TYPES = Object.entries(RECEIVER_TYPES).flatMap(([name, { needsRefresh }]) =>
  needsRefresh ? name : [],
);

// A reminder is not queued behind a notice that is still waiting.
const QUEUE = `
  INSERT INTO logferry_notices (id, receiver_id, group_id, notice)
  SELECT $3::uuid, id, $4, $5::text::jsonb FROM logferry_receivers receiver WHERE tenant = $1
    AND name = ANY ($2::text[])
    AND NOT ($6 AND EXISTS (SELECT FROM logferry_notices WHERE receiver_id = receiver.id AND group_id = $4 AND next_attempt_at IS NOT NULL))`;

const REFRESH = `
  UPDATE logferry_notices SET next_attempt_at = now() WHERE id = ANY ($1::text[]::uuid[]) AND next_attempt_at IS NULL
    AND receiver_id IN (SELECT id FROM logferry_receivers WHERE type = ANY ($2::text[]))`;

/** A change as the history keeps it. */
export interface RecordedChange extends Pick<Notice, "labels" | "values" | "summary" | "from" | "to" | "late" | "url"> {
  state: Change["state"];
}

/** What is to be stored after an evaluation. */
export interface Announcements {
  /** With a note of what each has been told of. */
  readonly groups: Groups;
  readonly changes: readonly Change[];
  readonly notices: readonly { readonly notice: Notice; readonly receivers: readonly string[] }[];
  /** The ids of notices to send again, to the receivers that need that. */
  readonly refreshed: readonly string[];
}

type Announced = Pick<DueAlert, "id" | "tenant" | "rule" | "time">;

/**
 * A silence holds a firing notice back until it ends. A resolved notice goes to those who got a firing one, whoever the
 * rule names by then.
 */
export async function announce(
  alert: Announced,
  { state, changes, sightings }: Outcome,
  silences: readonly Silence[],
  links: Links,
): Promise<Announcements> {
  const { time, rule } = alert;
  const groups = { ...state.groups };
  const notices: Announcements["notices"][number][] = [];
  const refreshed: string[] = [];
  for (const [key, group] of Object.entries(groups)) {
    const { told } = group;
    if (group.state !== "firing") continue;
    if ((!told || time - told.at >= timesOf(rule).repeat) && !isSilenced(silences, rule.name, group.labels)) {
      const id = told ? randomUUID() : group.changeId;
      const sighting =
        notices.length < MAX_SAMPLED_GROUPS ? sightings.find(({ labels }) => keyOf(labels) === key) : undefined;
      // The notice matters more than its entries.
      const entries = (await sighting?.entries?.().catch(() => undefined)) ?? [];
      notices.push({
        notice: {
          ...noticeOf(alert, id, key, group, links),
          repeat: told !== undefined,
          entries: entries.map(sampleOf),
        },
        receivers: rule.receivers,
      });
      const receivers = [...new Set([...(told?.receivers ?? []), ...rule.receivers])];
      groups[key] = { ...group, told: { noticeId: id, at: time, refreshedAt: time, receivers } };
    } else if (told && time - told.refreshedAt >= REFRESH_AFTER) {
      refreshed.push(told.noticeId);
      groups[key] = { ...group, told: { ...told, refreshedAt: time } };
    }
  }
  for (const { id, key, state: next, group } of changes) {
    if (next !== "resolved" || !group.told) continue;
    notices.push({
      notice: { ...noticeOf(alert, id, key, group, links), status: "resolved", ended_at: toIso(time) },
      receivers: group.told.receivers,
    });
  }
  return { groups, changes, notices, refreshed };
}

/** Stores the changes and queues the notices, in the caller's transaction. */
export async function storeAnnouncements(
  statements: Statements,
  alert: Announced,
  { changes, notices, refreshed }: Announcements,
  links: Links,
): Promise<void> {
  const { tenant, rule } = alert;
  for (const { id, key, state, group } of changes) {
    const { labels, values, summary, from, to, late, url } = noticeOf(alert, id, key, group, links);
    const change: RecordedChange = { state, labels, values, summary, from, to, late, url };
    const sql = "INSERT INTO logferry_alert_history (id, tenant, alert, change) VALUES ($1, $2, $3, $4::text::json)";
    await statements.query(sql, [id, tenant, rule.name, JSON.stringify(change)]);
  }
  for (const { notice, receivers } of notices) {
    const { id, group_id, repeat } = notice;
    await statements.query(QUEUE, [tenant, receivers, id, group_id, JSON.stringify(notice), repeat]);
  }
  if (refreshed.length > 0) await statements.query(REFRESH, [refreshed, REFRESHED_TYPES]);
}

function noticeOf(
  { id: alertId, tenant, rule, time }: Announced,
  id: string,
  key: string,
  group: Group,
  links: Links,
): Notice {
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
      every_seconds: timesOf(rule).every / SECOND,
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

/** A message such as "request failed" says little without its error. */
function sampleOf(entry: LogEntry): Sample {
  const { timestamp, level, source_name: service, message, trace_id } = entry;
  const { errorMessage = "" } = factsOfEntry(entry);
  return {
    timestamp,
    level,
    service,
    message: cutText(message.includes(errorMessage) ? message : `${message}: ${errorMessage}`, SAMPLE_LENGTH),
    trace_id,
  };
}
