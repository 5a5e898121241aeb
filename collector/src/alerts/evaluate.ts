// Evaluates one alert: first its current window, and then any past windows that need evaluating again. Those are the
// windows into which records arrived late, and the windows that were skipped while the alert was failing or delayed.
import { randomUUID } from "node:crypto";
import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import type { Micros } from "../time/micros.js";
import { overlap, type TimeRange } from "../time/time-range.js";
import { cutText, storableText } from "../values/text.js";
import type { CheckContext, DataSources } from "./checks/check.js";
import { CHECKS } from "./checks/index.js";
import { advance, type Change, type Groups, keyOf, type WindowMatch } from "./groups.js";
import { type LateArrivals, MAX_LATENESS, ON_TIME } from "./late-arrivals.js";
import { windowsToRevisit } from "./late-windows.js";
import { durationsOf, type Rule } from "./rule.js";

const MAX_EPISODES = 1000;
const FAILURE_LABELS = { problem: "query_failed" };
const FAILURE_KEY = keyOf(FAILURE_LABELS);

/** What an alert keeps between evaluations. It is stored as JSON, so the names of its members must not change. */
export interface AlertState {
  readonly createdAt: Micros;
  readonly groups: Groups;
  /** The state of the alert's check. */
  readonly memory: CheckContext["memory"];
  /** The time ranges for which groups have fired and resolved. Late records in them do not fire those groups again. */
  readonly episodes: readonly (TimeRange & { readonly key: string })[];
  /** The time of the last successful evaluation, and the end of its window. */
  readonly checked?: { readonly at: Micros; readonly upTo: Micros };
  /** Why the last evaluation failed. */
  readonly error?: string | undefined;
}

/** An alert that is due for evaluation. `now` is the database's clock, and `time` is the time to evaluate it at. */
export interface DueAlert {
  readonly id: string;
  readonly tenant: string;
  readonly rule: Rule;
  readonly state: AlertState;
  readonly now: Micros;
  readonly time: Micros;
}

/** The result of one evaluation. */
export interface EvaluationResult {
  readonly state: AlertState;
  readonly changes: readonly Change[];
  readonly matches: readonly WindowMatch[];
}

/** The state of an alert that has not been evaluated. */
export function newState(createdAt: Micros, groups: Groups = {}): AlertState {
  return { createdAt, groups, memory: {}, episodes: [] };
}

/**
 * Evaluates an alert. Never rejects: if the query fails, the groups keep their state, and the failure becomes an extra
 * group.
 */
export async function evaluate(
  sources: DataSources,
  lateArrivals: LateArrivals,
  alert: DueAlert,
): Promise<EvaluationResult> {
  const { state, time, rule } = alert;
  const durations = durationsOf(rule);
  // If consecutive windows barely overlap, end the window a little early. Otherwise records that are still in transit
  // would be missed by both.
  const end = time - Math.min(Math.max(durations.every + ON_TIME - durations.window, 0), ON_TIME);
  const window = { from: Math.max(end - durations.window, 0), to: end };
  try {
    const memory = structuredClone(state.memory);
    const active = new Set(Object.keys(state.groups));
    const context = {
      ...sources,
      tenant: alert.tenant,
      createdAt: state.createdAt,
      memory,
      isActive: (labels: WindowMatch["labels"]) => active.has(keyOf(labels)),
    };
    const find = (range: TimeRange) => matchesIn(rule, { ...context, window: range });
    const matches = await find(window);
    for (const { labels } of matches) active.add(keyOf(labels));
    for (const past of await pastWindows(sources, lateArrivals, alert, window))
      matches.push(...(await lateMatches(alert, past, active, find)));

    const { groups, changes } = advance(state.groups, matches, time, durations.for, randomUUID);
    const ended = changes
      .filter((change) => change.state === "resolved")
      .map(({ key, group }) => ({ key, from: group.heldFrom, to: group.window.to }));
    const episodes = [...state.episodes, ...ended].filter(({ to }) => to > time - MAX_LATENESS).slice(-MAX_EPISODES);
    return {
      state: { createdAt: state.createdAt, groups, memory, episodes, checked: { at: alert.now, upTo: end } },
      changes,
      matches,
    };
  } catch (error) {
    return failed(alert, window, cutText(storableText(messageOf(error)), 500));
  }
}

/** Returns the groups that meet a rule's condition in one window. */
export async function matchesIn(rule: Rule, context: CheckContext): Promise<WindowMatch[]> {
  const matches = await CHECKS[rule.type].find(rule, context);
  if (matches.length > LIMITS.alertGroups)
    throw new CollectorError("invalid", `The alert has more groups than the limit of ${LIMITS.alertGroups}.`);
  return matches.map((match) => ({ ...match, window: context.window }));
}

async function pastWindows(
  { store }: DataSources,
  lateArrivals: LateArrivals,
  alert: DueAlert,
  current: TimeRange,
): Promise<TimeRange[]> {
  const { rule, tenant, state } = alert;
  const { watched } = CHECKS[rule.type];
  if (!watched) return [];
  const { at, upTo } = state.checked ?? { at: state.createdAt, upTo: state.createdAt };
  const late = await lateArrivals.since(tenant, at);
  const unseen = [late, upTo < current.from ? { from: upTo, to: current.from } : undefined].filter(
    (each) => each !== undefined,
  );
  const from = Math.max(Math.min(...unseen.map((each) => each.from)), current.to - MAX_LATENESS);
  const to = Math.min(Math.max(...unseen.map((each) => each.to)), current.from);
  if (from >= to) return [];
  const length = current.to - current.from;
  const selection = watched(rule, tenant, { from: Math.max(from - length, 0), to: Math.min(to + length, current.to) });
  return selection ? windowsToRevisit(store.reader, selection, { from, to }, length) : [];
}

/** Returns the groups that should have fired in a past window but did not, and adds them to `active`. */
async function lateMatches(
  { rule, state, time }: DueAlert,
  window: TimeRange,
  active: Set<string>,
  find: (window: TimeRange) => Promise<WindowMatch[]>,
): Promise<WindowMatch[]> {
  const durations = durationsOf(rule);
  const isUnreported = (key: string) =>
    !active.has(key) && !state.episodes.some((each) => each.key === key && overlap(each, window));
  const found = (await find(window)).filter(({ labels }) => isUnreported(keyOf(labels)));
  for (const { labels } of found) active.add(keyOf(labels));

  // A group satisfies the rule's `for` if it also matches in the window that much earlier, or that much later.
  const lasting = new Set<string>();
  for (const shift of durations.for > 0 && found.length > 0 ? [-durations.for, durations.for] : []) {
    const shifted = { from: Math.max(window.from + shift, 0), to: Math.max(window.to + shift, 0) };
    if (shifted.to <= time) for (const { labels } of await find(shifted)) lasting.add(keyOf(labels));
  }
  const lastedLongEnough = ({ labels }: WindowMatch) => durations.for === 0 || lasting.has(keyOf(labels));
  for (const { labels } of found.filter((each) => !lastedLongEnough(each))) active.delete(keyOf(labels));
  return found.filter(lastedLongEnough).map((match) => ({ ...match, heldUntil: time + durations.window }));
}

/** Records a failed evaluation. One failure may be transient, so only the second in a row fires. */
function failed({ state, time }: DueAlert, window: TimeRange, error: string): EvaluationResult {
  const match = {
    labels: FAILURE_LABELS,
    values: {},
    summary: `The alert cannot be evaluated. ${error}`,
    page: { view: "alerts" },
    window,
  };
  const before = state.groups[FAILURE_KEY];
  const { groups, changes } = advance(before ? { [FAILURE_KEY]: before } : {}, [match], time, 1, randomUUID);
  return { state: { ...state, groups: { ...state.groups, ...groups }, error }, changes, matches: [match] };
}
