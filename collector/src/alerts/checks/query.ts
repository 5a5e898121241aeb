import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { optional, required, text, word } from "../../parameters/parameters.js";
import { nameOfField } from "../../query/language/fields.js";
import { parseQuery } from "../../query/language/parse.js";
import { writeName, writeTerm } from "../../query/language/write-term.js";
import { type Pipeline, parseSearch } from "../../query/pipeline/parse-pipeline.js";
import { runPipeline } from "../../query/pipeline/pipelines.js";
import { startOfStages, withStages } from "../../query/pipeline/vocabulary.js";
import { SIGNALS, type Signal } from "../../store/pipeline/plan.js";
import type { TimeRange } from "../../time/time-range.js";
import { Zone } from "../../time/zone.js";
import type { Rule } from "../rule.js";
import { type Check, type CheckContext, formatValue, type Match, SAMPLE_ENTRIES } from "./check.js";

const NO_TIME = { from: 0, to: 0 };

type QueryRule = Rule & { q: string; signal?: Signal };

/**
 * Fires for each row of a pipeline's result. A query that returns entries has one group, which fires while any entry
 * matches.
 */
export const query: Check<QueryRule> = {
  parameters: {
    q: required(text, "A filter or a pipeline. Each row of its result is a group that fires."),
    signal: optional(word(SIGNALS), "What to query: logs or spans. Default: logs."),
  },

  validate(rule) {
    if (pipelineOf(rule, "", NO_TIME).grouping?.step === undefined) return;
    throw new CollectorError(
      "invalid",
      "An alert's query cannot use every, because the alert's window is its only time bucket.",
    );
  },

  async find(rule, context) {
    const pipeline = pipelineOf(rule, context.tenant, context.window);
    const maxRows = LIMITS.alertGroups;
    const { rows } = await runPipeline(context.store.reader, {
      ...pipeline,
      maxRows,
      plan: { ...pipeline.plan, limit: maxRows + 1 },
    });
    return rows.map((row) => matchOf(row, pipeline, rule, context));
  },

  watched: (rule, tenant, range) =>
    rule.signal === "spans" ? undefined : pipelineOf(rule, tenant, range).plan.selection,
};

function pipelineOf({ q, signal = "logs" }: QueryRule, tenant: string, range: TimeRange): Pipeline {
  const parse = (source: string) =>
    parseSearch(source, { tenant, from: range.from, to: range.to, conditions: [] }, signal, Zone.utc);
  const pipeline = parse(q);
  return pipeline.grouping ? pipeline : parse(withStages(q, "stats count() | where count>0"));
}

function matchOf(
  row: Record<string, unknown>,
  { columns, grouping, plan }: Pipeline,
  rule: QueryRule,
  { store }: CheckContext,
): Match {
  const labels: Match["labels"] = {};
  const values: Match["values"] = {};
  const terms: string[] = [];
  for (const { name, form, origin } of columns) {
    const value = row[name] ?? null;
    if (grouping?.by.includes(name)) labels[name] = String(value ?? "");
    else if (form === "number") values[name] = value as number | null;
    if (!origin) continue;
    terms.push(value === null ? `-${writeName(nameOfField(origin))}:*` : writeTerm(nameOfField(origin), String(value)));
  }
  const filter = rule.q.slice(0, startOfStages(rule.q)).trim();
  const q = [/\bOR\b/.test(filter) ? `(${filter})` : filter, ...terms].join(" ").trim();
  const findEntries = async () => {
    const conditions = [...plan.selection.conditions, ...parseQuery(terms.join(" "), Zone.utc)];
    return (await store.reader.findLogs({ ...plan.selection, conditions, order: "desc", limit: SAMPLE_ENTRIES }))
      .entries;
  };
  return {
    labels,
    values,
    summary: Object.entries(values)
      .map(([name, value]) => `${name} = ${formatValue(value)}`)
      .join(", "),
    page: { q, signal: rule.signal === "spans" ? "spans" : undefined },
    entries: plan.signal === "logs" ? findEntries : undefined,
  };
}
