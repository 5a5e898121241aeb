import type { LineFormat } from "../format.js";
import { setTime } from "../layout.js";
import { addLine, textRecord } from "../parsed-record.js";

const TIME = "# Time: ";
const USER = "# User@Host: ";
const STATEMENT_TIME = /^SET timestamp=(\d{10}(?:\.\d+)?);$/;
const MEASURE = /(?<= )([A-Za-z_]{1,40}): +(\d{1,15}(?:\.\d{1,9})?)(?= |$)/g;
const ONLY_MEASURES = /^#(?: +[A-Za-z_]{1,40}: +\d{1,15}(?:\.\d{1,9})?)+ *$/;
// The server writes this when it opens the file.
const BANNER = /^\S+, Version: /;

/** The slow query log of MySQL and MariaDB. A record is a statement, with the comments above it as its attributes. */
export const mysqlSlow: LineFormat = {
  name: "mysql-slow",
  detect: (lines) => lines.some((line) => line.startsWith("# Query_time: ")),
  read(line, { times }) {
    const record = line.startsWith(TIME) || line.startsWith(USER) ? textRecord("") : undefined;
    // The time is left out where it is that of the statement before.
    if (record && line.startsWith(TIME)) setTime(record, line.slice(TIME.length), times);
    else if (record) record.attributes["user.name"] = line.slice(USER.length);
    return record;
  },
  extend(record, line, { times }) {
    const { attributes } = record;
    const isUser = line.startsWith(USER);
    if (line.startsWith(TIME) || BANNER.test(line) || (isUser && "user.name" in attributes)) return false;
    const startedAt = STATEMENT_TIME.exec(line)?.[1];
    if (startedAt) record.timestamp ??= times.parse(startedAt);

    if (isUser) attributes["user.name"] = line.slice(USER.length);
    else if (ONLY_MEASURES.test(line)) {
      for (const [, name = "", value] of line.matchAll(MEASURE)) attributes[name.toLowerCase()] = Number(value);
    } else addLine(record, line);
    return true;
  },
};
