import { SEVERITIES, type Severity } from "@logferry/logging/portable";

// What npm's and syslog's levels call the severities.
const SYNONYMS: Record<Severity, string[]> = {
  trace: ["silly"],
  debug: ["verbose"],
  info: ["http", "notice"],
  warn: ["warning"],
  error: [],
  fatal: ["crit", "critical", "alert", "emerg", "emergency"],
};

/** The severity that another logger's level stands for, by its name in lower case. */
export const SEVERITY_OF_NAME: ReadonlyMap<unknown, Severity> = new Map(
  SEVERITIES.flatMap((severity) => [severity, ...SYNONYMS[severity]].map((name) => [name, severity] as const)),
);
