import type { LineFormat } from "../format.js";
import { readFields } from "../json/json-record.js";
import { levelOfWord } from "../level-words.js";
import { type ParsedRecord, textRecord } from "../parsed-record.js";
import { recurs } from "../thresholds.js";
import { takeTrailingJson } from "./trailing-fields.js";

const START = /^(error|warn|info|http|verbose|debug|silly):\s+/;

/** winston's `simple` and `cli` formats: a level, a colon, the message, and then any fields as JSON. */
export const winston: LineFormat = {
  name: "winston",
  // Go's own HTTP server begins its messages with "http: ".
  detect: (lines) => recurs(lines, (line) => START.test(line) && !line.startsWith("http")),
  read(line, context): ParsedRecord | undefined {
    const [start, word = ""] = START.exec(line) ?? [];
    if (start === undefined) return undefined;
    const record = { ...textRecord(line.slice(start.length)), level: levelOfWord(word) };
    const fields = takeTrailingJson(record);
    if (!fields) return record;
    // The fields include the time and the service, if winston is configured to add them.
    const { timestamp, service, stack, ...attributes } = fields;
    const parts = readFields({ timestamp, service, stack }, context, { markerKeys: [], stack: ["stack"] });
    return {
      ...parts,
      level: record.level,
      message: record.message,
      attributes: { ...attributes, ...parts.attributes },
    };
  },
};
