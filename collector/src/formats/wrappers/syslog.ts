import type { TimeReader } from "../../time/time-reader.js";
import type { Peeled, Wrapper } from "../format.js";
import { isRough, pattern } from "../layout.js";
import { levelOfWord, SYSLOG_LEVELS } from "../level-words.js";
import { addValue } from "../repeated.js";
import { most } from "../thresholds.js";

type Parts = Partial<Record<"priority" | "time" | "host" | "app" | "pid" | "id" | "data" | "message", string>>;

const VALUE = String.raw`"((?:[^"\\]|\\.)*)"`;
// An element's name is copied into the key of each of its parameters. The RFC allows it 32 characters, and services
// that put a token there need more.
const ELEMENT = String.raw`\[([^\s\]]{1,128})((?: [^\s="\]]+=${VALUE})*)\]`;
// A Heroku drain puts the frame's length first, and leaves the data out.
const RFC_5424 = pattern`^(?:\d{1,6} )?<(?<priority>\d{1,3})>1 (?<time>\S+) (?<host>\S+) (?<app>\S+) (?<pid>\S+) (?<id>\S+)
  (?: (?<data>-|(?:${ELEMENT})+))?(?: \ufeff?(?<message>.*))?$`;
// Files have no priority. After the RFC's own time come those of rsyslog and of journalctl's other short forms.
const RFC_3164 = pattern`^(?:<(?<priority>\d{1,3})>)?(?:[A-Z][a-z]{2} (?=\d{4}-))?
  (?<time>[A-Za-z]{3} [ \d]?\d (?:\d{4} )?\d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\d\d-\d\dT\S+|(?<=[a-z] )[\d-]{10} [\d:]{8} \S+|1\d{9}\.\d{6})
  [ ](?:(?<host>[A-Za-z\d][\w.:-]*(?<!:)) )?(?:(?<app>[^\s:[]{1,200})(?:\[(?<pid>[^\]\s]+)\])?:(?: |(?<=\]:)|$))?(?<message>.*)$`;
// The programs that give no process id.
const SYSTEM_PROGRAM = /^(?:kernel|sudo|su|systemd|rsyslogd|syslogd|logger|CRON|last)$/;
// A name with a digit or a dot in it, or an address.
const NO_WORD = /^[a-z][\w.-]*[\d.]|^\d+\.\d+\./i;
const CAPITALISED = /^[A-Z][a-z]+$/;
// What stands before the colon of a sentence, as in "upload failed:" and "connected to:".
const ENDS_CLAUSE =
  /^(?:[a-z]{4,}(?:ed|ing)|to|from|for|of|on|in|with|is|was|done|sent|found|lost|complete|ready|hit|miss|ok)$/;
const IS_ISO = /^\d{4}-/;

/** Syslog, of RFC 5424 or of RFC 3164, and what journalctl prints. */
export const syslog: Wrapper = {
  name: "syslog",
  // A priority, the name of a month or a day, or else a time that a host and a program follow.
  shape: /^(?:(?:\d{1,6} )?<\d|[A-Za-z]{3} [ \d]?\d|[\d.T:+Z-]{17,40} \S+ [^\s:]+:)/,
  peel(line, times, isDetected) {
    const parts = partsOf(line);
    return parts && (isSure(parts) || (isDetected && parts.host)) ? peeledOf(parts, times) : undefined;
  },
  // "Upload failed: disk is full" has the shape of a host and a program too.
  detect(lines) {
    const all = lines.filter((line) => /^\S/.test(line)).map(partsOf);
    const named = all.filter((parts) => parts?.host && parts.app) as Parts[];
    if (!most(all, (parts) => parts?.host && parts.app)) return false;
    if (named.some(isSure)) return true;
    if (most(named, readsAsSentence)) return false;
    const hosts = new Set(named.map(({ host }) => host));
    return named.some((parts) => mayBeHost(parts, hosts.size === 1, named.length));
  },
};

function partsOf(line: string): Parts | undefined {
  const parts: Parts | undefined = (RFC_5424.exec(line) ?? RFC_3164.exec(line))?.groups;
  if (!parts || parts.priority !== undefined) return parts;
  return levelOfWord(parts.host ?? "") || (!parts.pid && levelOfWord(parts.app ?? "")) ? undefined : parts;
}

function isSure({ priority, time = "", host, app = "", pid }: Parts): boolean {
  if (priority !== undefined) return true;
  const hasProgram = pid !== undefined || SYSTEM_PROGRAM.test(app);
  return host !== undefined && hasProgram && ((isSyslogsOwn(time) && !CAPITALISED.test(host)) || NO_WORD.test(host));
}

function readsAsSentence({ host = "", app = "", pid }: Parts): boolean {
  return pid === undefined && (CAPITALISED.test(host) || ENDS_CLAUSE.test(app));
}

/** A word can be the host if all lines have it, and the time or a process id is as syslog writes it. */
function mayBeHost({ host = "", time = "", pid }: Parts, isOnlyHost: boolean, lines: number): boolean {
  if (NO_WORD.test(host)) return isSyslogsOwn(time);
  if (!isOnlyHost) return false;
  if (CAPITALISED.test(host)) return pid !== undefined && isSyslogsOwn(time) && lines > 1;
  return pid !== undefined || (isSyslogsOwn(time) && (lines > 1 || !IS_ISO.test(time)));
}

/** rsyslog and journalctl write ISO 8601 with an offset, and never with Z. */
function isSyslogsOwn(time: string): boolean {
  return !IS_ISO.test(time) || /[+-]\d\d:?\d\d$/.test(time) || time.includes(" ");
}

function unlessNil(value: string | undefined): string | undefined {
  return value === "-" ? undefined : value;
}

function peeledOf(parts: Parts, times: TimeReader): Peeled | undefined {
  const { priority, data } = parts;
  const [time, host, app, pid, id] = [parts.time, parts.host, parts.app, parts.pid, parts.id].map(unlessNil);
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
  return {
    timestamp,
    level: priority === undefined ? undefined : SYSLOG_LEVELS[Number(priority) & 7],
    message: parts.message ?? "",
    service: app,
    attributes,
    writer: `${host} ${app} ${pid}`,
    standsAlone: true,
    isTimeRough: time !== undefined && isRough(time),
  };
}
