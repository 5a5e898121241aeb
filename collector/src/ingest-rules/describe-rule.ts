import type { RuleDefinition } from "./schemas.js";

/** What a rule drops or masks, in a few words. */
export function describeRule({ query, keys, patterns, presets, service }: RuleDefinition): string {
  if (query !== null) return query;
  const masked = [...presets, ...keys.map((key) => `key ${key}`), ...patterns.map((pattern) => `/${pattern}/`)];
  return masked.join(", ") + (service === null ? "" : ` in ${service}`);
}
