import { optional, text } from "../../parameters/parameters.js";
import { parseQuery } from "../../query/language/parse.js";
import { writeTerm } from "../../query/language/write-term.js";
import { parsePipeline } from "../../query/pipeline/parse-pipeline.js";
import { runPipeline } from "../../query/pipeline/pipelines.js";
import { ruleQuery } from "../../query/rule-query.js";
import type { Condition } from "../../store/condition.js";
import { DAY, type Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import { Zone } from "../../time/zone.js";
import { type Check, SAMPLE_ENTRIES } from "./check.js";

// A service that logged within this time before the alert's first window is expected to keep logging.
const INITIAL_LOOKBACK = DAY;
// A service that has been silent this long counts as retired, unless the rule names it.
const RETIRED_AFTER = 7 * DAY;

/** Fires when a service that used to log has no entry in the window. */
export const silent: Check<{ service?: string }> = {
  parameters: { q: optional(ruleQuery), service: optional(text) },

  async find({ q = "", service: named }, { store, tenant, window, memory }) {
    const ofService = (name: string): Condition => ({ kind: "oneOf", column: "source_name", values: [name] });
    const conditions = [
      ...parseQuery("source:client", Zone.utc),
      ...parseQuery(q, Zone.utc),
      ...(named ? [ofService(named)] : []),
    ];
    const servicesIn = async (range: TimeRange) => {
      const pipeline = parsePipeline("| stats count() by service", { tenant, ...range, conditions }, "logs", Zone.utc);
      return (await runPipeline(store.reader, pipeline)).rows.map(({ service }) => String(service));
    };
    const earlier = { from: Math.max(window.from - INITIAL_LOOKBACK, 0), to: window.from };
    memory.heard ??= (await servicesIn(earlier)).map((service) => [service, window.from]);
    // For each service, the end of the last window in which it logged.
    const lastSeen = new Map(memory.heard as [string, Micros][]);
    const alive = new Set(await servicesIn(window));
    for (const service of alive) lastSeen.set(service, window.to);
    const known = [...lastSeen].filter(([, time]) => time > window.from - RETIRED_AFTER);
    memory.heard = known;

    const missing = (named ? [named] : known.map(([service]) => service)).filter((service) => !alive.has(service));
    return missing.map((service) => ({
      labels: { service },
      values: { count: 0 },
      summary: `${service} has sent no ${q ? "matching " : ""}entry.`,
      page: { q: writeTerm("service", service), from: "7d" },
      async entries() {
        const before = { tenant, from: Math.max(window.from - RETIRED_AFTER, 0), to: window.to };
        return (
          await store.reader.findLogs({
            ...before,
            conditions: [...conditions, ofService(service)],
            order: "desc",
            limit: SAMPLE_ENTRIES,
          })
        ).entries;
      },
    }));
  },
};
