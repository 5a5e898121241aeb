import { CollectorError } from "@logferry/telemetry";
import { type ParameterTable, readParameters } from "../parameters/parameters.js";
import { FILTER, rangeOf } from "../query/filter.js";
import { DAY, type Micros, SECOND, toIso } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import type { DataSources } from "./checks/check.js";
import { CHECKS } from "./checks/index.js";
import { matchesIn } from "./evaluate.js";
import { advance, type Group, type Groups, keyOf } from "./groups.js";
import { ALERT, durationsOf, type Rule, readRule } from "./rule.js";
import type { AlertPreview, Episode } from "./schemas.js";

const MAX_EVALUATIONS = 300;
const MAX_EPISODES = 1000;
const TIME_LIMIT_MS = 60_000;

const { name: _, ...UNNAMED_RULE } = ALERT;

/** The parameters that set a preview's time range. */
export const PREVIEW_RANGE = { from: FILTER.from, to: FILTER.to };

/** The parameters of a preview. Its rule needs no name. */
export const PREVIEW: ParameterTable = { ...UNNAMED_RULE, ...PREVIEW_RANGE };

/** A rule, and the range to evaluate it over. */
export interface PreviewRequest {
  readonly rule: Rule;
  readonly range: TimeRange;
}

/** Checks the parameters of a preview. Throws a `CollectorError`. */
export function readPreviewRequest(input: unknown): PreviewRequest {
  const times = readParameters(PREVIEW_RANGE, input, { ignoreUnknown: true });
  const { from: _from, to: _to, ...definition } = input as Record<string, unknown>;
  const rule = readRule({ ...definition, name: "preview" });
  const { from, to } = rangeOf(times);
  return { rule, range: { from: times.from ? from : Math.max(to - Math.min(DAY, longestPreview(rule)), 0), to } };
}

/** The longest range that a rule can be previewed over. Evaluations more than a window apart would miss entries. */
function longestPreview(rule: Rule): Micros {
  return MAX_EVALUATIONS * durationsOf(rule).window;
}

/** Evaluates a rule over the past, as if every record had arrived on time. */
export async function preview(
  sources: DataSources,
  tenant: string,
  { rule, range }: PreviewRequest,
): Promise<AlertPreview> {
  const invalid = (problem: string) => new CollectorError("invalid", problem);
  const { whyNoPreview } = CHECKS[rule.type];
  if (whyNoPreview) throw invalid(whyNoPreview);
  if (range.to - range.from > longestPreview(rule))
    throw invalid(`A preview has a limit of ${MAX_EVALUATIONS} windows. Narrow the range.`);
  const durations = durationsOf(rule);
  const step = Math.min(
    Math.ceil((range.to - range.from) / MAX_EVALUATIONS / durations.every) * durations.every || durations.every,
    durations.window,
  );

  const startedAt = performance.now();
  const episodes: Episode[] = [];
  const open = new Map<string, Episode>();
  let groups: Groups = {};
  const context = {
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
    const matches = await matchesIn(rule, {
      ...context,
      window: { from: Math.max(time - durations.window, 0), to: time },
    });
    const next = advance(groups, matches, time, durations.for, () => "");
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
