// How an alert's groups go from pending to firing to resolved. Nothing here reads or writes.
import type { Micros } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { cutText } from "../values/text.js";
import type { Finding } from "./checks/check.js";

const MAX_LABEL_LENGTH = 200;

/** A finding, and the stretch in which it held. */
export interface Sighting extends Finding {
  readonly window: TimeRange;
  /** For one in records that arrived late: it fires at once, and stays until this time. */
  readonly heldUntil?: Micros | undefined;
}

/** A group that is pending or firing, as it is stored. */
export interface Group extends Omit<Sighting, "entries"> {
  readonly state: "pending" | "firing";
  /** When it began to hold, and the start of the window in which it did. */
  readonly since: Micros;
  readonly heldFrom: Micros;
  readonly firedAt?: Micros | undefined;
  /** The id of its latest change. */
  readonly changeId: string;
  /** Set once receivers have been told that it fires. */
  readonly told?: Told | undefined;
}

/** A firing group's latest notice, and the names of all the receivers that have had one. */
export interface Told {
  readonly noticeId: string;
  readonly at: Micros;
  readonly refreshedAt: Micros;
  readonly receivers: readonly string[];
}

/** An alert's groups, by their keys. */
export type Groups = Record<string, Group>;

/** A group's step to another state. */
export interface Change {
  readonly id: string;
  readonly key: string;
  readonly state: "pending" | "firing" | "resolved";
  readonly group: Group;
}

/** Labels as a group keeps them. */
export function shortLabels(labels: Finding["labels"]): Finding["labels"] {
  return Object.fromEntries(Object.entries(labels).map(([name, value]) => [name, cutText(value, MAX_LABEL_LENGTH)]));
}

/** What tells a group from the others of its alert. */
export function keyOf(labels: Finding["labels"]): string {
  return JSON.stringify(shortLabels(labels));
}

/** The groups after an evaluation at some time. A group fires once it has held for `patience`, and one miss ends it. */
export function advance(
  before: Groups,
  sightings: readonly Sighting[],
  time: Micros,
  patience: Micros,
  newId: () => string,
) {
  const groups: Groups = {};
  const changes: Change[] = [];
  for (const { entries: _, ...sighting } of sightings) {
    const key = keyOf(sighting.labels);
    if (key in groups) continue;
    const known = before[key];
    const since = known?.since ?? time;
    const isDue = time - since >= patience || sighting.heldUntil !== undefined;
    const state = known?.state === "firing" || isDue ? "firing" : "pending";
    const isChange = state !== known?.state;
    groups[key] = {
      ...sighting,
      labels: shortLabels(sighting.labels),
      state,
      since,
      heldFrom: Math.min(known?.heldFrom ?? Infinity, sighting.window.from),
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
