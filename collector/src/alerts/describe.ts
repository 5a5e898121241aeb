// Describes alerts as text, for the web page and the commands.
import type { Alert } from "./schemas.js";

/** Describes a rule's condition in a few words. */
export function describeCheck(rule: Alert): string {
  const { metric, figure: statistic, above, below, by, service, signal } = rule;
  const thresholds = [above !== undefined && `above ${above}`, below !== undefined && `below ${below}`]
    .filter(Boolean)
    .join(" or ");
  const words = {
    query: [signal === "spans" && "spans:", rule.q],
    metric: [statistic && `${statistic} of`, metric, thresholds, by && `by ${by}`, service && `in ${service}`],
    silent: [service ?? "a service", "is silent", rule.q && `for ${rule.q}`],
    drops: [service ?? "a client", "drops records"],
    errors: ["an error is new or has regressed", rule.q && `in ${rule.q}`],
  };
  return words[rule.type].filter(Boolean).join(" ");
}

/** Formats labels as `service=api, route=/orders`. */
export function describeLabels(labels: Readonly<Record<string, string>>): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join(", ");
}
