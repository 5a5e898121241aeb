// An alert rule's parameters, defaults and validation.
import { CollectorError } from "@logferry/telemetry";
import {
  asText,
  asWritten,
  duration,
  names,
  optional,
  type ParameterTable,
  type ParameterType,
  readParameters,
  required,
  title,
  word,
} from "../parameters/parameters.js";
import { DAY, MINUTE, type Micros, parseDuration, SECOND } from "../time/micros.js";
import { CHECKS, type CheckName } from "./checks/index.js";

const MAX_RECEIVERS = 20;

/** A duration that can be disabled. Both zero and `off` are read as `none`. */
function durationOr(none: string): ParameterType<string> {
  const { expected, schema, parse } = asWritten(duration);
  return {
    expected: `${expected}, or ${none}`,
    schema,
    parse: (value) => (/^(?:0+(?:ms|[smhd])?|off)$/.test(asText(value)) ? none : parse(value)),
  };
}

const COMMON = {
  name: required(title, "The alert's name. An existing alert with this name is replaced."),
  type: optional(
    word(Object.keys(CHECKS) as CheckName[]),
    `The alert's type: ${Object.keys(CHECKS).join(", ")}. Default: metric if a metric is named, and otherwise query.`,
  ),
  window: optional(asWritten(duration), "How far back each evaluation looks. Default: 5m."),
  every: optional(
    asWritten(duration),
    "How often the alert is evaluated. Default: 1m, or the window if that is shorter.",
  ),
  for: optional(durationOr("0s"), "How long a group must meet the condition before it fires. Default: 0s."),
  repeat: optional(
    durationOr("off"),
    "How often to repeat the notification while a group keeps firing, or off. Default: 4h.",
  ),
  receivers: optional(names(MAX_RECEIVERS), "The names of the receivers to notify, separated by commas."),
};

/** The parameters of all alert types. */
export const ALERT: ParameterTable = {
  ...COMMON,
  ...Object.fromEntries(
    Object.values(CHECKS)
      .toReversed()
      .flatMap(({ parameters }) =>
        Object.entries(parameters).map(([name, parameter]) => [name, { ...parameter, required: false }]),
      ),
  ),
};

/** An alert's definition. It also has the members that are specific to its type. */
export interface Rule {
  readonly name: string;
  readonly type: CheckName;
  readonly q?: string;
  readonly window: string;
  readonly every: string;
  readonly for: string;
  readonly repeat: string;
  readonly receivers: string[];
}

/** Returns a rule's durations in microseconds. A `repeat` of `off` is infinite. */
export function durationsOf(rule: Rule): Record<"window" | "every" | "for" | "repeat", Micros> {
  const microsOf = (text: string) => parseDuration(text) ?? Infinity;
  return {
    window: microsOf(rule.window),
    every: microsOf(rule.every),
    for: microsOf(rule.for),
    repeat: microsOf(rule.repeat),
  };
}

/** Validates a rule, and fills in its defaults. Throws a `CollectorError`. */
export function readRule(input: unknown): Rule {
  const { type: named } = readParameters(COMMON, input, { ignoreUnknown: true });
  const type = named ?? ((input as { metric?: unknown }).metric ? "metric" : "query");
  const given = readParameters({ ...CHECKS[type].parameters, ...COMMON }, input);
  const { name, window = "5m", repeat = "4h", receivers = [], ...rest } = given;
  const every = given.every ?? ((parseDuration(window) ?? 0) < MINUTE ? window : "1m");
  const rule: Rule = { name, ...rest, type, window, every, for: given.for ?? "0s", repeat, receivers };

  const durations = durationsOf(rule);
  const invalid = (problem: string) => new CollectorError("invalid", problem);
  if (durations.every < SECOND || durations.repeat < SECOND) throw invalid("every and repeat must be at least 1s.");
  if (durations.window > 30 * DAY) throw invalid("The window must be at most 30d.");
  if (durations.every > durations.window)
    throw invalid("every is longer than the window, so some entries would never be evaluated.");
  CHECKS[type].validate?.(rule);
  return rule;
}
