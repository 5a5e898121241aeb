// `log_line_prefix` can be anything, so a line is known by the label that ends its prefix, as in "ERROR:  ".
import type { LineFormat } from "../format.js";
import { setTime } from "../layout.js";
import { levelAmong, TRANSLATED_LEVELS } from "../level-words.js";
import { addLine, type ParsedRecord, textRecord } from "../parsed-record.js";
import { recurs } from "../thresholds.js";

const MAX_PREFIX_CHARACTERS = 400;
const TRANSLATED = Object.keys(TRANSLATED_LEVELS).filter((word) => word === word.toUpperCase());
const LEVELS = `LOG|ERROR|FATAL|PANIC|WARNING|NOTICE|INFO|DEBUG[1-5]?|${TRANSLATED.join("|")}`;
// These add to the record before them.
const DETAILS = [
  "DETAIL|HINT|QUERY|CONTEXT|LOCATION|STATEMENT|BACKTRACE",
  "TIPP|ANFRAGE|ZUSAMMENHANG|ANWEISUNG",
  "DÉTAIL|ASTUCE |REQUÊTE |CONTEXTE |INSTRUCTION ",
  "DETALLE|CONSULTA|CONTEXTO|SENTENCIA",
  "DETTAGLI|SUGGERIMENTO|CONTESTO|ISTRUZIONE",
  "ПОДРОБНОСТИ|ПОДСКАЗКА|ЗАПРОС|КОНТЕКСТ|ОПЕРАТОР",
  "详情|提示|查询|上下文|语句",
].join("|");
const LABEL = new RegExp(`(?<![A-Z_])(?:(${LEVELS})|${DETAILS}): {1,2}(?! )`);
// Other programs write some of the labels too, but with one space after them.
const OWN_LABEL = new RegExp(String.raw`:  \S|\[\d+\].*(?:LOG|${DETAILS}): `);
// Such a prefix is that of a program which quotes PostgreSQL.
const FOREIGN_PREFIX =
  /(?<![\w=@])(?:WARN|WARNING|ERROR|INFO|DEBUG|FATAL|failed)\b(?!@)|(?:Error|Exception)\b|::[A-Z]|^[{"]/;
// %t or %m, and %n.
const TIME = /\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?(?: (?:[A-Z]{3,5}|ChST|[+-]\d{2,4})\b)?|\b1\d{9}\.\d{3}\b/;
const PID = /\[(\d{1,9})\]|\[(\d{1,9})-\d+\] (?=\S+@)|\bpid="?(\d{1,9})\b/;
const USER_AT_DATABASE = /(?<![\w.[\]-])([\w.-]+)@([\w.-]+)/;
// Through syslog, each piece of a long message starts with the message's number and its own.
const SYSLOG_PIECE = /^\[\d+-(?:[2-9]|[1-9]\d+)\] (?:#011)?/;

interface Labelled {
  readonly prefix: string;
  readonly level: string | undefined;
  /** The label and the message. */
  readonly text: string;
  readonly message: string;
}

/** PostgreSQL's `stderr` log, with any line prefix. */
export const postgres: LineFormat = {
  name: "postgres",
  detect(lines) {
    const starts = lines.map((line) => line.slice(0, MAX_PREFIX_CHARACTERS));
    const isOwn = (start: string) => split(start) && OWN_LABEL.test(start);
    return recurs(starts, isOwn) || starts.some((start) => isOwn(start) && TIME.test(start) && PID.test(start));
  },
  read(line, { times }) {
    const found = split(line);
    if (!found) return undefined;
    const record = textRecord(found.level ? found.message : found.text);
    record.level = levelAmong(TRANSLATED_LEVELS, found.level ?? "");
    const [time = ""] = TIME.exec(found.prefix) ?? [];
    if (time) setTime(record, time, times);
    else if (times.tolerant.find(found.prefix)) return undefined;
    describeSession(record, found.prefix.replace(time, ""));
    return record;
  },
  extend(record, line) {
    const found = split(line);
    const pid = record.attributes["process.pid"];
    const isDetail = found !== undefined && !found.level && (pidOf(found.prefix) ?? pid) === pid;
    const isPiece = !found && SYSLOG_PIECE.test(line);
    if (isDetail) addLine(record, found.text);
    if (isPiece) addLine(record, line.replace(SYSLOG_PIECE, ""));
    return isDetail || isPiece;
  },
};

function split(line: string): Labelled | undefined {
  const label = LABEL.exec(line.slice(0, MAX_PREFIX_CHARACTERS));
  const prefix = line.slice(0, label?.index);
  if (!label || line.startsWith("\t") || FOREIGN_PREFIX.test(prefix)) return undefined;
  const text = line.slice(label.index);
  return { prefix, level: label[1], text, message: text.slice(label[0].length) };
}

function pidOf(prefix: string): number | undefined {
  const pid = PID.exec(prefix)?.slice(1).find(Boolean);
  return pid === undefined ? undefined : Number(pid);
}

/** Finds the usual parts of a prefix. If it has any others, the record keeps all of it. */
function describeSession({ attributes }: ParsedRecord, prefix: string): void {
  const pid = pidOf(prefix);
  const [pair = "", pairedUser, pairedDatabase] = USER_AT_DATABASE.exec(prefix) ?? [];
  const user = /\buser=([^\s,]+)/.exec(prefix)?.[1] ?? pairedUser;
  const database = /\b(?:db|database)=([^\s,]+)/.exec(prefix)?.[1] ?? pairedDatabase;
  if (pid !== undefined) attributes["process.pid"] = pid;
  if (user) attributes["user.name"] = user;
  if (database) attributes["db.namespace"] = database;
  const others = prefix.replace(`[${pid}]`, "").replace(pair, "");
  if (/[\p{L}\d]/u.test(others)) attributes["log.prefix"] = prefix.trim();
}
