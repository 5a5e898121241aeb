// One evaluation of one alert: its present window, and then the past windows that it has not seen as they are now.
// Those are the ones into which records have arrived late, and the ones that it missed while it failed or was delayed.
import { randomUUID } from "node:crypto";
import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import type { Micros } from "../time/micros.js";
import { overlap, type TimeRange } from "../time/time-range.js";
import { cutText, storableText } from "../values/text.js";
import type { Look, Sources } from "./checks/check.js";
import { CHECKS } from "./checks/index.js";
import { advance, type Change, type Groups, keyOf, type Sighting } from "./groups.js";
import { LATEST_ARRIVAL, type LateArrivals, ON_TIME } from "./late-arrivals.js";
import { windowsToRevisit } from "./late-windows.js";
import { type Rule, timesOf } from "./rule.js";

const MAX_EPISODES = 1000;
const FAILURE_LABELS = { problem: "query_failed" };
const FAILURE = keyOf(FAILURE_LABELS);

/** What an alert keeps from one evaluation to the next. */
export interface AlertState {
  readonly createdAt: Micros;
  readonly groups: Groups;
  readonly memory: Look["memory"];
  /** The stretches for which groups have fired and been resolved. Late records there do not raise them again. */
  readonly episodes: readonly (TimeRange & { readonly key: string })[];
  /** When it was last evaluated with success, and where that window ended. */
  readonly checked?: { readonly at: Micros; readonly upTo: Micros };
  /** Why the last evaluation failed. */
  readonly error?: string | undefined;
}

/** An alert whose turn has come. `now` is the database's time, and `time` the one for which it is evaluated. */
export interface DueAlert {
  readonly id: string;
  readonly tenant: string;
  readonly rule: Rule;
  readonly state: AlertState;
  readonly now: Micros;
  readonly time: Micros;
}

/** What an evaluation has found. */
export interface Outcome {
  readonly state: AlertState;
  readonly changes: readonly Change[];
  readonly sightings: readonly Sighting[];
}

/** The state of an alert that has not been evaluated. */
export function newState(createdAt: Micros, groups: Groups = {}): AlertState {
  return { createdAt, groups, memory: {}, episodes: [] };
}

/** Never rejects. If the query fails, the groups stay as they were, and the failure is a group of its own. */
export async function evaluate(sources: Sources, lateArrivals: LateArrivals, alert: DueAlert): Promise<Outcome> {
  const { state, time, rule } = alert;
  const times = timesOf(rule);
  // Where windows hardly overlap, each waits for the records that are still on their way.
  const end = time - Math.min(Math.max(times.every + ON_TIME - times.window, 0), ON_TIME);
  const window = { from: Math.max(end - times.window, 0), to: end };
  try {
    const memory = structuredClone(state.memory);
    const active = new Set(Object.keys(state.groups));
    const look = {
      ...sources,
      tenant: alert.tenant,
      createdAt: state.createdAt,
      memory,
      isActive: (labels: Sighting["labels"]) => active.has(keyOf(labels)),
    };
    const find = (stretch: TimeRange) => sightingsIn(rule, { ...look, window: stretch });
    const sightings = await find(window);
    for (const { labels } of sightings) active.add(keyOf(labels));
    for (const past of await pastWindows(sources, lateArrivals, alert, window))
      sightings.push(...(await lateSightings(alert, past, active, find)));

    const { groups, changes } = advance(state.groups, sightings, time, times.for, randomUUID);
    const ended = changes
      .filter((change) => change.state === "resolved")
      .map(({ key, group }) => ({ key, from: group.heldFrom, to: group.window.to }));
    const episodes = [...state.episodes, ...ended].filter(({ to }) => to > time - LATEST_ARRIVAL).slice(-MAX_EPISODES);
    return {
      state: { createdAt: state.createdAt, groups, memory, episodes, checked: { at: alert.now, upTo: end } },
      changes,
      sightings,
    };
  } catch (error) {
    return failed(alert, window, cutText(storableText(messageOf(error)), 500));
  }
}

/** The groups for which a rule holds in one window. */
export async function sightingsIn(rule: Rule, look: Look): Promise<Sighting[]> {
  const findings = await CHECKS[rule.type].find(rule, look);
  if (findings.length > LIMITS.alertGroups)
    throw new CollectorError("invalid", `It has more groups than the limit of ${LIMITS.alertGroups}.`);
  return findings.map((finding) => ({ ...finding, window: look.window }));
}

async function pastWindows(
  { store }: Sources,
  lateArrivals: LateArrivals,
  alert: DueAlert,
  present: TimeRange,
): Promise<TimeRange[]> {
  const { rule, tenant, state } = alert;
  const { watched } = CHECKS[rule.type];
  if (!watched) return [];
  const { at, upTo } = state.checked ?? { at: state.createdAt, upTo: state.createdAt };
  const late = await lateArrivals.since(tenant, at);
  const unseen = [late, upTo < present.from ? { from: upTo, to: present.from } : undefined].filter(
    (each) => each !== undefined,
  );
  const from = Math.max(Math.min(...unseen.map((each) => each.from)), present.to - LATEST_ARRIVAL);
  const to = Math.min(Math.max(...unseen.map((each) => each.to)), present.from);
  if (from >= to) return [];
  const length = present.to - present.from;
  const selection = watched(rule, tenant, { from: Math.max(from - length, 0), to: Math.min(to + length, present.to) });
  return selection ? windowsToRevisit(store.reader, selection, { from, to }, length) : [];
}

/** The groups that would have fired in a past window, and have not. They are added to `active`. */
async function lateSightings(
  { rule, state, time }: DueAlert,
  window: TimeRange,
  active: Set<string>,
  find: (window: TimeRange) => Promise<Sighting[]>,
): Promise<Sighting[]> {
  const times = timesOf(rule);
  const isNews = (key: string) =>
    !active.has(key) && !state.episodes.some((each) => each.key === key && overlap(each, window));
  const found = (await find(window)).filter(({ labels }) => isNews(keyOf(labels)));
  for (const { labels } of found) active.add(keyOf(labels));

  // A group counts as having held for long enough if it also holds that much earlier, or that much later.
  const lasting = new Set<string>();
  for (const shift of times.for > 0 && found.length > 0 ? [-times.for, times.for] : []) {
    const shifted = { from: Math.max(window.from + shift, 0), to: Math.max(window.to + shift, 0) };
    if (shifted.to <= time) for (const { labels } of await find(shifted)) lasting.add(keyOf(labels));
  }
  const holds = ({ labels }: Sighting) => times.for === 0 || lasting.has(keyOf(labels));
  for (const { labels } of found.filter((each) => !holds(each))) active.delete(keyOf(labels));
  return found.filter(holds).map((sighting) => ({ ...sighting, heldUntil: time + times.window }));
}

/** One failure may be a moment's, so it is the second in a row that fires. */
function failed({ state, time }: DueAlert, window: TimeRange, error: string): Outcome {
  const sighting = {
    labels: FAILURE_LABELS,
    values: {},
    summary: `The alert cannot be evaluated. ${error}`,
    page: { view: "alerts" },
    window,
  };
  const before = state.groups[FAILURE];
  const { groups, changes } = advance(before ? { [FAILURE]: before } : {}, [sighting], time, 1, randomUUID);
  return { state: { ...state, groups: { ...state.groups, ...groups }, error }, changes, sightings: [sighting] };
}
