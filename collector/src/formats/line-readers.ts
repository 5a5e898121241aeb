import type { OptionType } from "@logferry/logging/internal";
import { AmbiguousDate } from "../time/spellings.js";
import { readAccessLog } from "./access-log.js";
import { type ReadOptions, readFields, readJsonLine } from "./json-record.js";
import { readLogfmt } from "./logfmt.js";
import { readOtlpLine } from "./otlp-line.js";
import { BadRecord, orBadRecord, type ParsedRecord } from "./parsed-record.js";
import { readPlainLine } from "./plain-line.js";
import { readSyslog } from "./syslog.js";

/** The formats of a line, in the order in which they are tried. To add one, add its reader here. */
const READERS = {
  otlp: readOtlpLine,
  json: (line, options) => (/^\s*\{/.test(line) ? readJsonLine(line, options) : undefined),
  logfmt: readLogfmt,
  syslog: readSyslog,
  access: readAccessLog,
  plain: readPlainLine,
} satisfies Record<string, LineReader>;

type LineReader = (line: string, options: ReadOptions) => ParsedRecord | undefined;

/** The format in which a line was read. `text` is none. */
export type LineFormat = keyof typeof READERS | "pattern" | "text";

/** How lines are read. */
export interface LineOptions extends ReadOptions {
  /** Tried before any format. Its named groups are read as the keys of a JSON record are. */
  readonly pattern?: RegExp | undefined;
}

/** The type of an option that gives {@link LineOptions.pattern}. */
export const patternType: OptionType<RegExp> = {
  expected: String.raw`a regular expression with named groups, such as "^(?<time>\S+) (?<level>\w+) (?<message>.*)"`,
  parse: (value) => {
    try {
      // Python's spelling of a named group is the one that many people know.
      const source = String(value).replaceAll("(?P<", "(?<");
      return /\(\?<\w+>/.test(source) ? new RegExp(source) : undefined;
    } catch {
      return undefined;
    }
  },
};

const ENTRIES = Object.entries(READERS) as [LineFormat, LineReader][];

/** Reads a line in the first format that fits it. Throws an {@link AmbiguousDate}. */
export function readInAnyFormat(
  line: string,
  options: LineOptions,
): { format: LineFormat; record: ParsedRecord } | undefined {
  const groups = options.pattern?.exec(line)?.groups;
  const byPattern: [LineFormat, LineReader][] = groups
    ? [["pattern", () => withMessage(readFields(groups, options), line)]]
    : [];
  for (const [format, read] of groups ? byPattern : ENTRIES) {
    const record = orBadRecord(() => read(line, options));
    if (!(record instanceof BadRecord)) {
      if (record) return { format, record };
    } else if (record.cause instanceof AmbiguousDate) throw record.cause;
    else return undefined;
  }
  return undefined;
}

/** A pattern with no group for the message must not lose the text. */
function withMessage(record: ParsedRecord, line: string): ParsedRecord {
  return record.message ? record : { ...record, message: line };
}
