import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../../limits/limits.js";
import { names, optional, type ParameterType, required, text, word } from "../../parameters/parameters.js";
import { readSeries } from "../../query/metrics/metric-reads.js";
import { type Check, type Finding, figure } from "./check.js";

const FIGURES = ["value", "min", "max", "rate", "increase", "count", "sum", "p50", "p90", "p95", "p99"] as const;

const number: ParameterType<number> = {
  expected: "a number",
  schema: { type: "number" },
  parse: (value) =>
    /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/.test(String(value)) && typeof value !== "object" ? Number(value) : undefined,
};

interface MetricRule {
  metric: string;
  figure?: (typeof FIGURES)[number];
  above?: number;
  below?: number;
  by?: string[];
  service?: string;
}

/** A figure of a metric over the window is above or below a bound. */
export const metric: Check<MetricRule> = {
  parameters: {
    metric: required(text, "The metric's name."),
    figure: optional(
      word(FIGURES),
      `One of ${FIGURES.join(", ")}. Default: a gauge's value, a counter's rate or a histogram's p95.`,
    ),
    above: optional(number, "It holds while the figure is above this."),
    below: optional(number, "It holds while the figure is below this."),
    by: optional(
      names(LIMITS.seriesLabels),
      "service, or keys of attributes or of the resource, that make its groups.",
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
    return series.flatMap(({ labels, points: [point] }): Finding[] => {
      if (!point) return [];
      const name = rule.figure ?? ["value", "p95", "rate"].find((each) => each in point) ?? "value";
      if (!(name in point)) throw new CollectorError("invalid", `${rule.metric} is a ${type}, which has no ${name}.`);
      const value = Number(point[name]);
      if (!(value > above || value < below)) return [];
      const bound = value > above ? `above ${above}` : `below ${below}`;
      return [
        {
          labels: Object.fromEntries(by.map((key) => [key, String(labels[keyOf(key)] ?? "")])),
          values: { [name]: value },
          summary: `The ${name} of ${rule.metric} is ${figure(value)}, which is ${bound}.`,
          page: { view: "metrics" },
        },
      ];
    });
  },
};
