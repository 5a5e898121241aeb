import type { ReadOptions } from "./json-record.js";
import { levelOfSyslog, levelOfWord } from "./level-words.js";
import type { ParsedRecord } from "./parsed-record.js";
import { addValue } from "./repeated.js";

const VALUE = String.raw`"((?:[^"\\]|\\.)*)"`;
// An element's name is copied into the key of each of its parameters. The RFC allows it 32 characters, and services
// that put a token there need more.
const ELEMENT = String.raw`\[([^\s\]]{1,128})((?: [^\s="\]]+=${VALUE})*)\]`;
const RFC_5424 = new RegExp(
  String.raw`^<(?<priority>\d{1,3})>1 (?<time>\S+) (?<host>\S+) (?<app>\S+) (?<pid>\S+) (?<id>\S+) (?<data>-|(?:${ELEMENT})+)(?: \ufeff?(?<message>.*))?$`,
  "s",
);
// Files have no priority, and rsyslog writes its times as ISO 8601.
const RFC_3164 =
  /^(?:<(?<priority>\d{1,3})>)?(?<time>[a-z]{3} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\d\d-\d\dT\S+) (?:(?<host>[a-z\d][\w.:-]*(?<!:)) )?(?:(?<app>[^\s:[]+)(?:\[(?<pid>[^\]\s]+)\])?: ?)?(?<message>.*)$/is;

/** Reads a syslog line, of RFC 5424 or of RFC 3164. */
export function readSyslog(line: string, { times }: ReadOptions): ParsedRecord | undefined {
  const groups = (RFC_5424.exec(line) ?? RFC_3164.exec(line))?.groups;
  if (!groups) return undefined;
  const { priority, time, host, app, pid, id, data } = Object.fromEntries(
    Object.entries(groups).filter(([, value]) => value !== "-"),
  );
  // Without a priority, it takes a host and a program to tell syslog from any other line that starts with a time.
  if (priority === undefined && (!host || !app || levelOfWord(host) || levelOfWord(app))) return undefined;
  const timestamp = time === undefined ? undefined : times.parse(time);
  if (time !== undefined && timestamp === undefined) return undefined;

  const attributes: Record<string, unknown> = {};
  if (host) attributes["host.name"] = host;
  if (pid) attributes["process.pid"] = /^\d{1,9}$/.test(pid) ? Number(pid) : pid;
  if (priority) attributes["syslog.facility"] = Number(priority) >> 3;
  if (id) attributes["syslog.msgid"] = id;
  for (const [, element, parameters = ""] of data?.matchAll(new RegExp(ELEMENT, "g")) ?? []) {
    for (const [, name, value = ""] of parameters.matchAll(new RegExp(` ([^=]+)=${VALUE}`, "g"))) {
      addValue(attributes, `${element}.${name}`, value.replace(/\\(["\\\]])/g, "$1"));
    }
  }
  const level = (priority && levelOfSyslog(Number(priority) & 7)) || "info";
  return { timestamp, level, message: groups.message ?? "", service: app, attributes };
}
