import type { LineFormat } from "../format.js";
import { valueIfJson } from "../json/parse.js";
import { formatOf, type Layout, pattern } from "../layout.js";
import type { ParsedRecord } from "../parsed-record.js";
import { takeTrailingJson } from "./trailing-fields.js";

const TIME = String.raw`\[(?<time>\d[^\]]{7,39})\]`;
const LEVEL = "(?<level>TRACE|DEBUG|INFO|WARN|ERROR|FATAL|USERLVL)";
// Any of the name, the process and the host may be left out, as in (api/9 on n1), (9) and (api).
const WRITER = String.raw`\((?:(?<component>[^()/]{1,200}?)/??)??(?<pid>(?<=[(/])\d+)?(?: ?(?<=[( ])on (?<host>[^\s)]+))?\)`;
const CALLER = "(?: <(?<caller>[^>]{1,200})>)?";
// An object or an array that continues over further lines is not valid JSON by itself, and so stays in the message.
const FIELD = /^ {4}([\w.@-]{1,100}): (.+)$/;

function layoutWith(heading: string): Layout {
  return {
    name: "pino-pretty",
    pattern: pattern`^${heading}${CALLER}:(?: (?<message>.*))?$`,
    levels: { USERLVL: "info" },
    finish(record) {
      record.attributes = { ...record.attributes, ...takeTrailingJson(record) };
    },
    extend: addField,
  };
}

/** What pino-pretty prints: with the time first, with the level first, and with no time. */
export const PINO_PRETTY: LineFormat[] = [
  `${TIME} ${LEVEL} ?(?: ${WRITER})?`,
  `${LEVEL} {1,2}(?=[[(])(?:${TIME} ?)?(?:${WRITER})?`,
].map((heading) => formatOf(layoutWith(heading)));

function addField(record: ParsedRecord, line: string): boolean {
  const [, key, text = ""] = FIELD.exec(line) ?? [];
  const value = key === undefined || key in record.attributes ? undefined : valueIfJson(text);
  if (key === undefined || value === undefined) return false;
  record.attributes[key] = value;
  return true;
}
