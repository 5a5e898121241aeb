// Alerts in words. The page and the commands both use these.
import type { Rule } from "./rule.js";

/** What a rule watches. */
export function describeCheck(rule: Rule): string {
  const { metric, figure, above, below, by, service, signal } = rule as Rule & Partial<Record<string, string>>;
  const bounds = [above !== undefined && `above ${above}`, below !== undefined && `below ${below}`]
    .filter(Boolean)
    .join(" or ");
  const words = {
    query: [signal === "spans" && "spans:", rule.q],
    metric: [figure && `${figure} of`, metric, bounds, by && `by ${by}`, service && `in ${service}`],
    silent: [service ?? "a service", "is silent", rule.q && `of ${rule.q}`],
    drops: [service ?? "a client", "drops records"],
    errors: ["an error is new or has come back", rule.q && `in ${rule.q}`],
  };
  return words[rule.type].filter(Boolean).join(" ");
}

/** Such as `service=api, route=/orders`. */
export function describeLabels(labels: Readonly<Record<string, string>>): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join(", ");
}
