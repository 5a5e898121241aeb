import type { LineFormat } from "../format.js";
import { formatOf, MESSAGE, pattern } from "../layout.js";
import type { ParsedRecord } from "../parsed-record.js";
import { most } from "../thresholds.js";

const TIME = String.raw`(?<time>\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z|\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT)`;
// A namespace with no colon could be the first word of any message.
const IN_A_FILE = pattern`^${TIME} (?<component>[a-z@][\w./-]{0,99}(?::[A-Za-z][\w./*-]{0,39}){1,4}) ${MESSAGE}`;
const STARTS_WITH_TIME = pattern`^${TIME} (?![A-Z]{4,5}\b|\[)`;

function finish(record: ParsedRecord): void {
  record.level = "debug";
}

/** What the package `debug` prints: to a file with a time, and to a terminal with the time since its last line. */
export const DEBUG: LineFormat[] = [
  formatOf({
    name: "debug",
    pattern: IN_A_FILE,
    detect(lines) {
      const namespaces = lines
        .filter((line) => STARTS_WITH_TIME.test(line))
        .map((line) => IN_A_FILE.exec(line)?.groups?.component);
      return most(namespaces, Boolean) || new Set(namespaces.filter(Boolean)).size > 2;
    },
    finish,
  }),
  formatOf({
    name: "debug",
    pattern: pattern`^(?: {2}|(?=[a-z][\w-]{0,99}:\w))(?<component>[A-Za-z@][\w.:/*-]{0,199}) (?<message>.*) \+(?<elapsed>\d{1,4}(?:ms|[smhd]))$`,
    finish,
  }),
];
