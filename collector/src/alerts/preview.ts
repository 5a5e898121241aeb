import { CollectorError } from "@logferry/telemetry";
import { type Micros, SECOND, toIso } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import type { Sources } from "./checks/check.js";
import { CHECKS } from "./checks/index.js";
import { sightingsIn } from "./evaluate.js";
import { advance, type Group, type Groups, keyOf } from "./groups.js";
import { type Rule, timesOf } from "./rule.js";

const MAX_EVALUATIONS = 300;
const MAX_EPISODES = 1000;
const TIME_LIMIT_MS = 60_000;

/** A while for which a group would have fired. `to` is null if it still would at the range's end. */
export interface Episode extends Pick<Group, "labels" | "values" | "summary"> {
  from: string;
  to: string | null;
}

/** When a rule would have fired. */
export interface Preview {
  episodes: Episode[];
  from: string;
  to: string;
  /** How far apart the evaluations were. Over a long range that is more than the rule's `every`. */
  step_seconds: number;
}

/** The longest range that a rule's preview can have. Evaluations that are further apart than the window would miss entries. */
export function longestPreview(rule: Rule): Micros {
  return MAX_EVALUATIONS * timesOf(rule).window;
}

/** Evaluates a rule over the past, as if every record had arrived on time. */
export async function preview(sources: Sources, tenant: string, rule: Rule, range: TimeRange): Promise<Preview> {
  const refuse = (problem: string) => new CollectorError("invalid", problem);
  const { whyNoPreview } = CHECKS[rule.type];
  if (whyNoPreview) throw refuse(whyNoPreview);
  if (range.to - range.from > longestPreview(rule))
    throw refuse(`A preview has a limit of ${MAX_EVALUATIONS} windows. Narrow the range.`);
  const times = timesOf(rule);
  const step = Math.min(
    Math.ceil((range.to - range.from) / MAX_EVALUATIONS / times.every) * times.every || times.every,
    times.window,
  );

  const startedAt = performance.now();
  const episodes: Episode[] = [];
  const open = new Map<string, Episode>();
  let groups: Groups = {};
  const look = {
    ...sources,
    tenant,
    createdAt: range.from,
    memory: {},
    isActive: (labels: Group["labels"]) => keyOf(labels) in groups,
  };
  for (let left = Math.ceil((range.to - range.from) / step) - 1; left >= 0 && episodes.length < MAX_EPISODES; left--) {
    if (performance.now() - startedAt > TIME_LIMIT_MS)
      throw new CollectorError("timeout", "The preview takes too long. Narrow the range.");
    const time = range.to - left * step;
    const sightings = await sightingsIn(rule, {
      ...look,
      window: { from: Math.max(time - times.window, 0), to: time },
    });
    const next = advance(groups, sightings, time, times.for, () => "");
    groups = next.groups;
    for (const { key, state, group } of next.changes) {
      const episode = open.get(key);
      if (state === "resolved" && episode) episode.to = toIso(time);
      if (state !== "firing") continue;
      open.set(key, {
        labels: group.labels,
        values: group.values,
        summary: group.summary,
        from: toIso(time),
        to: null,
      });
      episodes.push(open.get(key) as Episode);
    }
  }
  return { episodes, from: toIso(range.from), to: toIso(range.to), step_seconds: step / SECOND };
}
