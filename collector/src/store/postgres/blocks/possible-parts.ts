// Compiles conditions into probes of a block's skip index. The result can have false positives, but no false negatives.

import { Parameters } from "../../../database/statement.js";
import { type Condition, type Field, testsOnly } from "../../condition.js";
import { compile, resourcesHolding } from "../reading/conditions.js";
import { HAS_USUAL_CASE } from "../reading/containing.js";
import { ALL_PARTS, indexedName, producerOf } from "./block.js";
import { textProbes } from "./text-filter.js";
import { fieldKey, isKeyedAlone, valueKey, valueProbe } from "./value-filter.js";

/** Whether a condition tests only the service, so that it holds for all of a block's entries or for none. */
export function testsService(condition: Condition): boolean {
  return testsOnly(["source_name"], condition);
}

/** SQL on `telemetry_blocks` for the parts in which a condition may hold. Undefined if the skip index cannot tell. */
export function possibleParts(condition: Condition, parameters: Parameters): string | undefined {
  if (testsService(condition)) return allPartsIf(compile(condition, parameters));
  switch (condition.kind) {
    case "and":
      return allOf(condition.conditions, parameters);
    case "or":
      // Checked first, so that no parameter is bound and then left unused.
      if (!condition.conditions.every(canSkipBy)) return undefined;
      return anyOf(condition.conditions.map((each) => possibleParts(each, parameters)));
    case "not":
      return undefined;
    case "oneOf":
      if (condition.column !== "message") return withValue(condition.column, condition.values, parameters);
      return condition.values.length === 1 ? withText(condition.values[0] as string, parameters) : undefined;
    case "prefix":
      if (condition.column === "message") return withText(condition.prefix, parameters);
      return withField(condition.column, parameters);
    case "contains":
      return withText(condition.text, parameters);
    case "equals":
      if (condition.attribute.of === "resource") return undefined;
      return withValue(condition.attribute, [condition.text], parameters);
    case "matches":
      return condition.field === "message" ? undefined : withField(condition.field, parameters);
    case "anyEquals":
      if (condition.of === "resource") return allPartsIf(`EXISTS (${resourcesHolding(condition.text, parameters)})`);
      return isKeyedAlone(condition.text) ? withKey(valueKey(0, condition.text), parameters) : undefined;
    case "anyContains":
      return undefined;
    case "exists":
    case "compare":
      return withField(condition.attribute, parameters);
    case "during":
      return allPartsIf(
        `last_time >= ${parameters.time(condition.from)} AND first_time < ${parameters.time(condition.to)}`,
      );
    case "ids": {
      const producer = producerOf(condition.first);
      if (producer !== producerOf(condition.last)) return undefined;
      return allPartsIf(`producers IS NULL OR ${parameters.bind(producer)}::int = ANY (producers)`);
    }
  }
}

/** Whether the skip index can rule any block out by a condition. */
export function canSkipBy(condition: Condition): boolean {
  return possibleParts(condition, new Parameters()) !== undefined;
}

/** SQL for the parts in which all of some conditions may hold. Undefined if the skip index cannot tell. */
export function allOf(conditions: readonly Condition[], parameters: Parameters): string | undefined {
  const known = conditions.flatMap((each) => possibleParts(each, parameters) ?? []);
  return known.length > 0 ? `(${known.join(" & ")})` : undefined;
}

/** SQL for the parts in which an entry may have a field. */
export function withField(field: Field, parameters: Parameters): string {
  return withKey(fieldKey(indexedName(field)), parameters);
}

function withValue(field: Field, values: readonly string[], parameters: Parameters): string {
  const key = fieldKey(indexedName(field));
  return anyOf(values.map((value) => withKey(valueKey(key, value), parameters)));
}

function withKey(key: number, parameters: Parameters): string {
  const { hash, offsets } = valueProbe(key);
  return `telemetry_probe_value(value_filter, ${parameters.bind(hash)}, ${parameters.bind(offsets)})`;
}

function withText(text: string, parameters: Parameters): string | undefined {
  const probes = textProbes(text);
  if (probes.length === 0) return undefined;
  return allPartsIf(`NOT ${HAS_USUAL_CASE} OR telemetry_probe_text(text_filter, ${parameters.bind(probes)})`);
}

function anyOf(sets: readonly (string | undefined)[]): string {
  return `(${["0", ...sets].join(" | ")})`;
}

function allPartsIf(test: string): string {
  return `CASE WHEN ${test} THEN ${ALL_PARTS} ELSE 0 END`;
}
