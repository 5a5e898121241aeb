// What an alert is made of.
import { CollectorError } from "@logferry/telemetry";
import {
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

/** A time, or none. */
function timeOr(none: string): ParameterType<string> {
  const { expected, schema, parse } = asWritten(duration);
  return {
    expected: `${expected}, or ${none}`,
    schema,
    parse: (value) => (/^(?:0+(?:ms|[smhd])?|off)$/.test(String(value)) ? none : parse(value)),
  };
}

const COMMON = {
  name: required(title, "Its name. An alert that has this name already is replaced."),
  type: optional(
    word(Object.keys(CHECKS) as CheckName[]),
    `What it watches: ${Object.keys(CHECKS).join(", ")}. Default: query.`,
  ),
  window: optional(asWritten(duration), "How far back each evaluation looks. Default: 5m."),
  every: optional(asWritten(duration), "How often it is evaluated. Default: 1m, or the window if that is shorter."),
  for: optional(timeOr("0s"), "How long a group must hold before it fires. Default: 0s."),
  repeat: optional(timeOr("off"), "How often a group that keeps firing is told of again, or off. Default: 4h."),
  receivers: optional(names(MAX_RECEIVERS), "The receivers of its notices, by name."),
};

/** The members that any kind of alert may have. */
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

/** An alert as people define it. Its other members are those of its type. */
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

/** A rule's times. */
export function timesOf(rule: Rule): Record<"window" | "every" | "for" | "repeat", Micros> {
  const microsOf = (text: string) => parseDuration(text) ?? Infinity;
  return {
    window: microsOf(rule.window),
    every: microsOf(rule.every),
    for: microsOf(rule.for),
    repeat: microsOf(rule.repeat),
  };
}

/** Checks a rule, and fills in its defaults. Throws a `CollectorError`. */
export function readRule(input: unknown): Rule {
  const { type: named } = readParameters(COMMON, input, { ignoreUnknown: true });
  const type = named ?? ((input as { metric?: unknown }).metric ? "metric" : "query");
  const given = readParameters({ ...CHECKS[type].parameters, ...COMMON }, input);
  const { name, window = "5m", repeat = "4h", receivers = [], ...rest } = given;
  const every = given.every ?? ((parseDuration(window) ?? 0) < MINUTE ? window : "1m");
  const rule: Rule = { name, ...rest, type, window, every, for: given.for ?? "0s", repeat, receivers };

  const times = timesOf(rule);
  const refuse = (problem: string) => new CollectorError("invalid", problem);
  if (times.every < SECOND || times.repeat < SECOND) throw refuse("every and repeat are 1s at the least.");
  if (times.window > 30 * DAY) throw refuse("The window is 30d at the most.");
  if (times.every > times.window)
    throw refuse("every is longer than the window, so some entries would never be looked at.");
  CHECKS[type].validate?.(rule);
  return rule;
}
