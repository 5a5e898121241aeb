import { SEVERITIES, type Severity } from "@logferry/logging";
import { withoutColours } from "./colours.js";

// What syslog, java.util.logging, Python, winston, Serilog, zap and zerolog call the severities.
const SYNONYMS: Record<Severity, string[]> = {
  trace: ["trc", "finest", "finer", "silly"],
  debug: ["dbg", "fine", "verbose", "vrb"],
  info: ["inf", "information", "informational", "notice", "config", "http", "log", "success"],
  warn: ["wrn", "warning"],
  error: ["err", "severe", "exception", "dpanic"],
  fatal: ["ftl", "crit", "critical", "alert", "emerg", "emergency", "panic"],
};

const BY_WORD = new Map(
  SEVERITIES.flatMap((level) => [level, ...SYNONYMS[level]].map((word) => [word, level] as const)),
);
const SYSLOG_LEVELS: Severity[] = ["fatal", "fatal", "fatal", "error", "warn", "info", "info", "debug"];

/** The severity that a word names, in any letter case. A final digit, as in OpenTelemetry's `WARN2`, is ignored. */
export function levelOfWord(word: string): Severity | undefined {
  return BY_WORD.get(withoutColours(word).trim().toLowerCase().replace(/\d$/, ""));
}

/** The severity of a syslog level, from 0 for an emergency to 7 for debugging. */
export function levelOfSyslog(level: number): Severity | undefined {
  return SYSLOG_LEVELS[level];
}
