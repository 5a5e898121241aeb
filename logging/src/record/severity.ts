/** The six severities, least severe first. */
export const SEVERITIES = ["trace", "debug", "info", "warn", "error", "fatal"] as const;

/** How serious a record is. */
export type Severity = (typeof SEVERITIES)[number];

/** Each severity's OpenTelemetry `SeverityNumber`: the first of its range of four. */
export const SEVERITY_NUMBERS: Readonly<Record<Severity, number>> = {
  trace: 1,
  debug: 5,
  info: 9,
  warn: 13,
  error: 17,
  fatal: 21,
};

/** The severity whose range holds an OpenTelemetry `SeverityNumber`, or undefined outside 1 to 24. */
export function severityOfNumber(severityNumber: number): Severity | undefined {
  return SEVERITIES[Math.floor((severityNumber - 1) / 4)];
}

/** The severity of a pino level number. A custom level counts as the standard one below it. */
export function severityOfPinoLevel(level: number): Severity {
  return SEVERITIES[Math.floor(level / 10) - 1] ?? (level < 10 ? "trace" : "fatal");
}

/** Whether a severity is `error` or `fatal`. */
export function isFailure(severity: string | undefined): boolean {
  return severity === "error" || severity === "fatal";
}
