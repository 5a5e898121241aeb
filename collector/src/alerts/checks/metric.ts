import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { names, optional, type ParameterType, required, text, word } from "../../parameters/parameters.js";
import { readSeries } from "../../query/metrics/metric-reads.js";
import { type Check, formatValue, type Match } from "./check.js";

const STATISTICS = ["value", "min", "max", "rate", "increase", "count", "sum", "p50", "p90", "p95", "p99"] as const;

const number: ParameterType<number> = {
  expected: "a number",
  schema: { type: "number" },
  parse: (value) =>
    typeof value !== "object" && /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/.test(String(value)) ? Number(value) : undefined,
};

interface MetricRule {
  metric: string;
  /** The statistic to compare, such as `p95`. */
  figure?: (typeof STATISTICS)[number];
  above?: number;
  below?: number;
  by?: string[];
  service?: string;
}

/** Fires when a statistic of a metric over the window is above or below a threshold. */
export const metric: Check<MetricRule> = {
  parameters: {
    metric: required(text, "The name of the metric to watch."),
    figure: optional(
      word(STATISTICS),
      `The statistic to compare: ${STATISTICS.join(", ")}. Default: a gauge's value, a counter's rate or a histogram's p95.`,
    ),
    above: optional(number, "Fire when the statistic is above this threshold."),
    below: optional(number, "Fire when the statistic is below this threshold."),
    by: optional(
      names(LIMITS.seriesLabels),
      "What to group the metric by, separated by commas: service, attribute keys or resource keys.",
    ),
    service: optional(text, "Only this service."),
  },

  validate({ above, below }) {
    if (above === undefined && below === undefined)
      throw new CollectorError("invalid", "An alert on a metric needs above or below.");
  },

  async find(rule, { store, tenant, window }) {
    const { above = Infinity, below = -Infinity, by = [] } = rule;
    const keyOf = (name: string) => (name === "service" ? "source_name" : name);
    const request = { tenant, name: rule.metric, sourceName: rule.service, ...window };
    const { series, type } = await readSeries(store.signals, request, window.to - window.from, by.map(keyOf));
    return series.flatMap(({ labels, points: [point] }): Match[] => {
      if (!point) return [];
      const name = rule.figure ?? ["value", "p95", "rate"].find((each) => each in point) ?? "value";
      if (!(name in point)) throw new CollectorError("invalid", `${rule.metric} is a ${type}, which has no ${name}.`);
      const value = Number(point[name]);
      if (!(value > above || value < below)) return [];
      const threshold = value > above ? `above ${above}` : `below ${below}`;
      return [
        {
          labels: Object.fromEntries(by.map((key) => [key, String(labels[keyOf(key)] ?? "")])),
          values: { [name]: value },
          summary: `The ${name} of ${rule.metric} is ${formatValue(value)}, which is ${threshold}.`,
          page: { view: "metrics" },
        },
      ];
    });
  },
};
