// The formats that write a record's message on the line after its heading.
import type { LineFormat } from "../format.js";
import { CLOCK, formatOf, ISO_TIME, pattern } from "../layout.js";
import { levelOfWord } from "../level-words.js";

const JAVA_SECOND_LINE = /^(SEVERE|WARNING|INFO|CONFIG|FINE|FINER|FINEST): (.*)$/s;

/** The default of java.util.logging. Until its second line comes, the class and the method stand in for the message. */
export const javaUtilLogging: LineFormat = formatOf({
  name: "java",
  pattern: pattern`^(?<time>[A-Z][a-z]{2} \d\d?, \d{4} ${CLOCK}) (?<message>[\w$]+(?:\.[\w$]+)+(?: [\w$<>]+)?)$`,
  extend(record, line) {
    const [, level, message = ""] = JAVA_SECOND_LINE.exec(line) ?? [];
    if (level === undefined || record.level !== undefined) return false;
    const [component, method] = record.message.split(" ");
    Object.assign(record, { level: levelOfWord(level), component, message });
    if (method) record.attributes["code.function.name"] = method;
    return true;
  },
});

/** The console of .NET. Its message is indented, and so joins the record as any indented line does. */
export const dotnet: LineFormat = formatOf({
  name: "dotnet",
  pattern: pattern`^(?:(?<time>${ISO_TIME}|${CLOCK}) )?(?<level>trce|dbug|info|warn|fail|crit): (?<component>[\w.+]{1,200})\[(?<event_id>\d+)\](?: (?<message>.*))?$`,
  levels: { fail: "error" },
});
