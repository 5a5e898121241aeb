import { SEVERITIES, type Severity } from "@logferry/logging";
import { withoutColours } from "./colours.js";

// What syslog, java.util.logging, Python, winston, Serilog, zap, zerolog, Grafana and Google call the severities.
const SYNONYMS: Record<Severity, string[]> = {
  trace: ["trc", "trce", "finest", "finer", "silly"],
  debug: ["dbg", "dbug", "fine", "verbose", "vrb"],
  info: ["inf", "information", "informational", "notice", "note", "config", "http", "log", "success", "default"],
  warn: ["wrn", "warning"],
  error: ["err", "eror", "erro", "severe", "exception", "dpanic"],
  fatal: ["ftl", "crit", "critical", "alert", "emerg", "emergency", "panic"],
};

// A line can start with one of these as an ordinary word, even in capitals.
const VAGUE_WORDS = new Set(["alert", "config", "default", "exception", "fine", "http", "log", "note", "success"]);

const STEP = /(?:[+-]\d\d?|\d)$/;
const BY_WORD = new Map(
  SEVERITIES.flatMap((level) => [level, ...SYNONYMS[level]].map((word) => [word, level] as const)),
);
const ANY_WORD = new RegExp(String.raw`\b(?:${[...BY_WORD.keys()].join("|")})\d?\b`, "i");

/** The severities of syslog's levels, from 0 for an emergency to 7 for debugging. */
export const SYSLOG_LEVELS: Levels = {
  0: "fatal",
  1: "fatal",
  2: "fatal",
  3: "error",
  4: "warn",
  5: "info",
  6: "info",
  7: "debug",
};

/** The severities of formats that write one letter. */
export const LEVEL_LETTERS: Levels = {
  V: "trace",
  D: "debug",
  I: "info",
  W: "warn",
  E: "error",
  F: "fatal",
  A: "fatal",
};

// What PostgreSQL and Windows call them in German, French, Spanish, Italian, Russian and Chinese.
const TRANSLATIONS: Partial<Record<Severity, string>> = {
  debug: "Ausführlich Отладка 调试",
  info: "Hinweis Informationen Información Notifica Informazioni Сообщение Информация Замечание Сведения 日志 信息 注意",
  warn: "Warnung Attention Avertissement Advertencia Attenzione Avviso Предупреждение 警告",
  error: "Fehler Erreur Errore Ошибка 错误",
  fatal: "Panik Kritisch Critique Crítico Fatale Panico Важно Паника 致命错误 灾难性错误",
};

/** Level names in other languages, capitalised and in capitals. Use them only where a level is certain to be. */
export const TRANSLATED_LEVELS: Levels = Object.fromEntries(
  SEVERITIES.flatMap((level) => {
    const words = TRANSLATIONS[level]?.split(" ") ?? [];
    return [...words, ...words.map((word) => word.toUpperCase())].map((word) => [word, level]);
  }),
);

/** Maps one format's own level names or symbols, in their exact letter case, to severities. */
export type Levels = Readonly<Record<string, Severity>>;

/**
 * Returns the severity that a word names, in any letter case. A numeric suffix is ignored, as in OpenTelemetry's
 * `WARN2` and slog's `WARN+1`. Adding a word here also changes where `ship/legacy-keys.ts` thinks a record began.
 */
export function levelOfWord(word: string): Severity | undefined {
  const lower = withoutColours(word).trim().toLowerCase();
  return BY_WORD.get(lower) ?? (/\d$/.test(lower) ? BY_WORD.get(lower.replace(STEP, "")) : undefined);
}

/** Whether text contains a level's name anywhere. This is faster than looking up each of its words. */
export function mayHoldLevel(text: string): boolean {
  return ANY_WORD.test(text);
}

/** The same as {@link levelOfWord}, but a format's own words come first. */
export function levelAmong(levels: Levels | undefined, word: string): Severity | undefined {
  return levels && Object.hasOwn(levels, word) ? levels[word] : levelOfWord(word);
}

/** Whether a level's name is just as likely to be an ordinary word, as `HTTP` and `alert` are. */
export function isVagueWord(word: string): boolean {
  return VAGUE_WORDS.has(word.toLowerCase());
}

/** Whether a record at the first level is at least as severe as one at the second. */
export function isAtLeast(level: Severity | undefined, least: Severity): boolean {
  return SEVERITIES.indexOf(level ?? "info") >= SEVERITIES.indexOf(least);
}
