import { CollectorError } from "@logferry/telemetry";
import * as types from "../access/parameter-types.js";
import { LIMITS } from "../limits/limits.js";
import {
  optional,
  type ParameterType,
  required,
  text,
  uuid,
  type ValuesOf,
  word,
  wordList,
} from "../parameters/parameters.js";
import { ruleQuery } from "../query/rule-query.js";
import { PRESETS, type Preset } from "./finders.js";
import type { RuleDefinition } from "./schemas.js";

/** One string or an array of strings. A string is not split at commas, since patterns contain them. */
const texts: ParameterType<string[]> = {
  expected: `up to ${LIMITS.ruleItems} texts of up to ${LIMITS.ruleCharacters} characters`,
  schema: { type: "array", items: { type: "string" } },
  parse: (value) => {
    const list = [value].flat().map((item) => text.parse(item));
    const fits = (item: string | undefined): item is string =>
      item !== undefined && item.length <= LIMITS.ruleCharacters;
    return list.length <= LIMITS.ruleItems && list.every(fits) ? list : undefined;
  },
};

const PRESET_NAMES = Object.keys(PRESETS) as Preset[];

/** The parameters of an ingest rule. */
export const NEW_INGEST_RULE = {
  action: required(word(["drop", "mask"]), "drop or mask."),
  q: optional(ruleQuery, "Which records are dropped."),
  keys: optional(texts, "Keys or dotted paths whose values are masked, at any depth and in any letter case."),
  patterns: optional(texts, "Regular expressions, in RE2's syntax, whose matches are masked."),
  presets: optional(wordList(PRESET_NAMES), `Built-in patterns: some of ${PRESET_NAMES.join(", ")}.`),
  service: optional(types.label, "The service whose records are masked. Default: every service."),
  tenant: optional(types.tenant, "The tenant that the rule applies to. Default: the caller's."),
};

/** The parameter that names an ingest rule. */
export const INGEST_RULE_ID = { id: required(uuid, "The rule's id.") };

/** The rule that some parameters describe. Throws a `CollectorError` if they do not fit its action. */
export function definitionOf(parameters: ValuesOf<typeof NEW_INGEST_RULE>): RuleDefinition {
  const { action, q, keys = [], patterns = [], presets = [], service } = parameters;
  const masksSomething = keys.length + patterns.length + presets.length > 0;
  if (action === "drop" && (q === undefined || masksSomething || service !== undefined)) {
    throw new CollectorError(
      "invalid",
      "A rule that drops needs a query, and takes no keys, patterns, presets or service.",
    );
  }
  if (action === "mask" && (q !== undefined || !masksSomething)) {
    throw new CollectorError("invalid", "A rule that masks needs keys, patterns or presets, and takes no query.");
  }
  return { action, query: q ?? null, keys, patterns, presets, service: service ?? null };
}
