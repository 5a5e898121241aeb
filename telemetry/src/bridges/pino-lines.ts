// pino's lines are sent unchanged, since the collector parses them, so the application does not encode them twice. A
// line is rewritten only where pino's options have changed its form and the collector would misread it.
import type { Severity } from "@logferry/logging";
import { severityOfPinoLevel, stringifyJson } from "@logferry/logging/internal";
import { isObject, parseObject } from "@logferry/logging/portable";
import { SEVERITY_OF_NAME } from "./level-names.js";

/** The options that pino sends to its destination. */
export interface PinoConfig {
  readonly levels: { readonly values: Readonly<Record<string, number>> };
  readonly messageKey: string;
  readonly errorKey: string;
}

/** A line that the collector reads as it was meant. */
export interface PinoLine {
  readonly line: string;
  readonly severity: Severity | undefined;
}

type Members = Record<string, unknown>;

/** The level as pino wrote it, and what it stands for. */
interface Level {
  readonly key: string;
  readonly written: number | string;
  readonly severity: Severity;
  /** Whether the collector would not know it. */
  readonly isCustom: boolean;
}

// pino writes its own level and time first. A later one is the caller's field.
const LEVEL = /^\{"(level|severity)":(?:(\d+)|"([^"\\]*)")/;
const TIME = /^\{"\w+":[^,]*,"time":(\d+|"[^"\\]*")/;
/** The keys in which the collector would find a service. */
const SERVICE_KEY = /^(?:service|source_name|service[._]name)$/i;
const MENTIONS_SERVICE = /"(?:service|source_name|service[._]name)":/i;

/** Prepares pino's lines for the collector. */
export class PinoLines {
  #config: PinoConfig = { levels: { values: {} }, messageKey: "msg", errorKey: "err" };
  readonly #hasServiceName: boolean;

  /** With `hasServiceName`, a field named `service` is only a field. */
  constructor(hasServiceName: boolean) {
    this.#hasServiceName = hasServiceName;
  }

  /** Takes the options of the logger from a message of pino's, and ignores any other message. */
  configure(message: unknown): void {
    const { code, config } = (message ?? {}) as { code?: string; config?: PinoConfig };
    if (code === "PINO_CONFIG" && config) this.#config = config;
  }

  /** `context` holds fields to add where the line has none of that name. */
  prepare(line: string, context: Members): PinoLine {
    const level = this.#readLevel(line);
    const { messageKey, errorKey } = this.#config;
    const needsRewrite =
      level?.isCustom ||
      messageKey !== "msg" ||
      errorKey !== "err" ||
      Object.keys(context).length > 0 ||
      (this.#hasServiceName && MENTIONS_SERVICE.test(line));
    return { line: needsRewrite ? this.#rewrite(line, level, context) : line, severity: level?.severity };
  }

  #readLevel(line: string): Level | undefined {
    const [, key = "", number, label] = LEVEL.exec(line) ?? [];
    if (number !== undefined) {
      const written = Number(number);
      // The collector would take a number of one digit for a level of syslog.
      return { key, written, severity: severityOfPinoLevel(written), isCustom: key === "level" && written < 10 };
    }
    if (label === undefined) return undefined;
    const named = SEVERITY_OF_NAME.get(label.toLowerCase());
    if (named) return { key, written: label, severity: named, isCustom: false };
    const { values } = this.#config.levels;
    const value = values[label] ?? values[label.toLowerCase()];
    return { key, written: label, severity: value ? severityOfPinoLevel(value) : "info", isCustom: true };
  }

  #rewrite(line: string, level: Level | undefined, context: Members): string {
    const members = parseObject(line);
    if (!members) return line;
    // The collector looks for nothing but attributes under this key.
    const attributes: Members = isObject(members.attributes) ? members.attributes : { attributes: members.attributes };
    const demote = (key: string) => {
      if (key in members) attributes[key] = members[key];
      delete members[key];
    };
    const rename = (from: string, to: string) => {
      if (from === to || !(from in members)) return;
      demote(to);
      members[to] = members[from];
      delete members[from];
    };

    if (level) {
      if (level.isCustom || members[level.key] !== level.written) demote(level.key);
      members[level.key] = level.isCustom ? level.severity : level.written;
    }
    const time = TIME.exec(line)?.[1];
    if (time !== undefined && members.time !== JSON.parse(time)) {
      demote("time");
      members.time = JSON.parse(time);
    }
    if (time !== undefined) demote("timestamp");
    rename(this.#config.messageKey, "msg");
    rename(this.#config.errorKey, "err");
    for (const key of this.#hasServiceName ? Object.keys(members) : []) {
      if (SERVICE_KEY.test(key)) demote(key);
    }
    for (const [key, value] of Object.entries(context)) {
      if (!(key in members || key in attributes)) attributes[key] = value;
    }
    return `${stringifyJson({ ...members, attributes })}\n`;
  }
}
