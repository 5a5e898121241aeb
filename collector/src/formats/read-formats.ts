import type { OptionType } from "@logferry/logging/internal";
import { AmbiguousTime } from "../time/ambiguous-time.js";
import type { LineContext, LineFormat, Profile } from "./format.js";
import { readFields } from "./json/json-record.js";
import { FORMATS } from "./lines/index.js";
import { BadRecord, orBadRecord, type ParsedRecord } from "./parsed-record.js";
import { shortlistOf } from "./shortlist.js";
import { formatOfTable, type Table } from "./tables/table.js";

/** The profile of a log in which nothing has been detected. */
export const NO_PROFILE: Profile = { formats: [], wrappers: [], plainFormat: {} };

/** The records that a format parsed from a line. */
export interface Reading {
  readonly format: LineFormat;
  readonly records: ParsedRecord[];
}

/** The type of an option that gives the `pattern` of `ReadOptions`. */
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

/** The format that the user's own pattern describes. */
const byPattern: LineFormat = {
  name: "pattern",
  read(line, context) {
    const groups = context.pattern?.exec(line)?.groups;
    const record = groups && readFields(groups, context);
    // A pattern with no group for the message must not lose the text.
    return record && { ...record, message: record.message || line };
  },
};

/** The formats that a log's lines may be in. */
interface FormatSet {
  /** Those that are worth trying on a line, in their order. */
  readonly shortlist: (line: string) => readonly LineFormat[];
  /** Those that have `gather`. */
  readonly gathering: readonly LineFormat[];
}

// Each stream of a Loki push has its own profile, but there are few distinct sets of formats, so they are cached.
const byDetectedFormats = new Map<string, FormatSet>();
const byTable = new WeakMap<Table, FormatSet>();

/** The formats that a profile allows. */
export function formatSetOf(profile: Profile): FormatSet {
  const { table } = profile;
  const key = profile.formats.join();
  const known = table ? byTable.get(table) : byDetectedFormats.get(key);
  if (known) return known;
  const formatSet = makeFormatSet(profile);
  if (table) byTable.set(table, formatSet);
  else byDetectedFormats.set(key, formatSet);
  return formatSet;
}

function makeFormatSet({ table, formats }: Profile): FormatSet {
  if (table) {
    // The shortlist of the other formats is shared, since a log may have a new header on every other line.
    const rows = formatOfTable(table);
    const others = formatSetOf({ ...NO_PROFILE, formats });
    return { shortlist: (line) => [rows, ...others.shortlist(line)], gathering: [rows, ...others.gathering] };
  }
  const all = [byPattern, ...FORMATS.filter((format, index) => !format.detect || formats.includes(index))];
  return { shortlist: shortlistOf(all), gathering: all.filter(({ gather }) => gather) };
}

/** Reads a line in the first format that fits it, other than the plain one. Throws an {@link AmbiguousTime}. */
export function readInFormats(line: string, context: LineContext): Reading | undefined {
  const reading = orBadRecord(() => {
    for (const format of formatSetOf(context.profile).shortlist(line)) {
      const read = format.read(line, context);
      if (read) return { format, records: Array.isArray(read) ? read : [read] };
    }
    return undefined;
  });
  if (!(reading instanceof BadRecord)) return reading;
  if (reading.cause instanceof AmbiguousTime) throw reading.cause;
  return undefined;
}
