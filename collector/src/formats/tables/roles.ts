// Decides which column of a table holds which part of a record: by its name, or failing that by its cells.
import type { TimeReader } from "../../time/time-reader.js";
import { CLOCK } from "../layout.js";
import { levelAmong, TRANSLATED_LEVELS } from "../level-words.js";
import { most } from "../thresholds.js";

/** For each part of a record, the possible names of its column, without spaces and punctuation, likeliest first. */
const NAMES = {
  time: [
    ...["timestamp", "time", "datetime", "dateandtime", "timegenerated", "timecreated", "logtime", "eventtime", "ts"],
    ...["date", "logdate", "createdat", "loggedat", "created", "occurredat", "epoch", "when"],
  ],
  level: ["leveldisplayname", "levelname", "level", "severity", "loglevel", "entrytype", "lvl", "sev", "severitytext"],
  message: [
    ...["message", "msg", "logmessage", "renderedmessage", "eventmessage", "messagetext", "body", "text", "content"],
    ...["description", "details", "log", "line", "event", "summary", "meldung", "nachricht", "mensaje", "messaggio"],
  ],
  service: ["service", "servicename", "sourcename", "app", "application", "appname"],
  component: ["component", "logger", "loggername", "module", "channel"],
  method: ["csmethod", "method", "httpmethod", "requestmethod", "requestverb"],
  target: ["csuristem", "csuri", "path", "url", "uri", "requesturi", "requesturl", "request"],
  status: ["scstatus", "status", "statuscode", "httpstatus", "responsecode", "elbstatuscode"],
};

/** The index of each part's column. `clock` is the time of day, where `time` has only the date. */
export type Roles = Partial<Record<keyof typeof NAMES | "clock", number>>;

const ONLY_CLOCK = new RegExp(
  String.raw`^\s*(?:${CLOCK}|\d\d?:\d\d(?:\s[AP]M)?)(?: ?(?:[A-Z]{1,4}|[+-][\d:]+))?\s*$`,
  "i",
);

/** Assigns roles from the column names alone. */
export function rolesByName(columns: readonly string[]): Roles {
  // A unit or a zone may follow a name, as in "Time (UTC)" and "date-local".
  const plain = columns.map((name) => name.toLowerCase().replace(/[([].*|[^a-z\d]|(?:utc|local)$/g, ""));
  const roles: Roles = {};
  for (const [role, names] of Object.entries(NAMES) as [keyof Roles, string[]][]) {
    const name = names.find((each) => plain.includes(each));
    if (name) roles[role] = plain.indexOf(name);
  }
  if (plain.includes("date") && plain[roles.time ?? -1] === "time") {
    return { ...roles, time: plain.indexOf("date"), clock: roles.time };
  }
  return roles;
}

/** Assigns roles from the column names, and corrects and completes them from sample rows. */
export function rolesOf(columns: readonly string[], rows: readonly string[][], times: TimeReader): Roles {
  const roles = rolesByName(columns);
  if (rows.length === 0) return roles;
  const holds = (index: number | undefined, test: (cell: string) => unknown) =>
    index !== undefined && most(rows, (row) => test(row[index] ?? ""));
  const first = (test: (cell: string) => unknown) => [...columns.keys()].find((index) => holds(index, test));
  const isClock = (cell: string) => ONLY_CLOCK.test(cell);
  const isTime = (cell: string) => times.recognises(cell);
  const isCount = (cell: string) => /^\d{5}(?:[.,]\d+)?$|^1\d{9}/.test(cell.trim());

  if (holds(roles.clock, isTime)) roles.time = roles.clock;
  if (!holds(roles.time, (cell) => isTime(cell) || isCount(cell))) roles.time = first(isTime) ?? roles.time;
  roles.clock = holds(roles.time, (cell) => /\d:\d|^1\d{9}/.test(cell)) ? undefined : first(isClock);
  roles.level ??= first((cell) => levelAmong(TRANSLATED_LEVELS, cell));
  if (roles.message === undefined && roles.target === undefined && rows.every((row) => row.length <= columns.length)) {
    // Where only one column has sentences, that is the message.
    const prose = [...columns.keys()].filter((index) =>
      holds(index, (cell) => /\p{L} \p{L}/u.test(cell) && !isTime(cell)),
    );
    if (prose.length === 1) roles.message = prose[0];
  }
  return roles;
}
