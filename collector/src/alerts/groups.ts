// The state machine of an alert's groups: pending, then firing, then resolved, as in Prometheus. It does no I/O.
import type { Micros } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { cutText } from "../values/text.js";
import type { Match } from "./checks/check.js";

const MAX_LABEL_LENGTH = 200;

/** A match, with the window in which it was found. */
export interface WindowMatch extends Match {
  readonly window: TimeRange;
  /** Set for a match in late records. Its group fires at once, and keeps firing until this time. */
  readonly heldUntil?: Micros | undefined;
}

/** A group that is pending or firing. It is stored as JSON, so the names of its members must not change. */
export interface Group extends Omit<WindowMatch, "entries"> {
  readonly state: "pending" | "firing";
  /** When the condition was first met. */
  readonly since: Micros;
  /** The start of the earliest window in which the condition was met. */
  readonly heldFrom: Micros;
  readonly firedAt?: Micros | undefined;
  /** The id of the group's latest state change. */
  readonly changeId: string;
  /** Set once receivers have been notified that the group is firing. */
  readonly told?: NotificationState | undefined;
}

/** What has been sent for a firing group. It is stored as part of the group. */
export interface NotificationState {
  /** The id of the latest notification. */
  readonly noticeId: string;
  /** When that notification was queued. */
  readonly at: Micros;
  /** When it was last resent to the receivers that expire alerts. */
  readonly refreshedAt: Micros;
  /** The names of all the receivers that have been notified. */
  readonly receivers: readonly string[];
}

/** An alert's groups, by their keys. */
export type Groups = Record<string, Group>;

/** A group's transition to another state. */
export interface Change {
  readonly id: string;
  readonly key: string;
  readonly state: "pending" | "firing" | "resolved";
  readonly group: Group;
}

/** Truncates label values to the length that a group stores. */
export function truncateLabels(labels: Match["labels"]): Match["labels"] {
  return Object.fromEntries(Object.entries(labels).map(([name, value]) => [name, cutText(value, MAX_LABEL_LENGTH)]));
}

/** Returns the key that identifies a group within its alert. */
export function keyOf(labels: Match["labels"]): string {
  return JSON.stringify(truncateLabels(labels));
}

/**
 * Applies an evaluation's matches to the groups, and returns the new groups and their state changes. A group fires once
 * it has matched for `pendingPeriod`, and ends at the first evaluation in which it does not match.
 */
export function advance(
  before: Groups,
  matches: readonly WindowMatch[],
  time: Micros,
  pendingPeriod: Micros,
  newId: () => string,
) {
  const groups: Groups = {};
  const changes: Change[] = [];
  for (const { entries: _, ...match } of matches) {
    const key = keyOf(match.labels);
    if (key in groups) continue;
    const known = before[key];
    const since = known?.since ?? time;
    const isDue = time - since >= pendingPeriod || match.heldUntil !== undefined;
    const state = known?.state === "firing" || isDue ? "firing" : "pending";
    const isChange = state !== known?.state;
    groups[key] = {
      ...match,
      labels: truncateLabels(match.labels),
      state,
      since,
      heldFrom: Math.min(known?.heldFrom ?? Infinity, match.window.from),
      firedAt: known?.firedAt ?? (isDue ? time : undefined),
      changeId: known && !isChange ? known.changeId : newId(),
      told: known?.told,
    };
    if (isChange) changes.push({ id: groups[key].changeId, key, state, group: groups[key] });
  }
  for (const [key, group] of Object.entries(before)) {
    if (key in groups) continue;
    if (time < (group.heldUntil ?? 0)) groups[key] = group;
    else if (group.state === "firing") changes.push({ id: newId(), key, state: "resolved", group });
  }
  return { groups, changes };
}
