import type { LineFormat } from "../format.js";
import { json } from "../json/json.js";
import { otlpSignals } from "../json/otlp-signals.js";
import { formatOf } from "../layout.js";
import { postgresCsv } from "../tables/postgres-csv.js";
import { DEBUG } from "./debug.js";
import { LAYOUTS } from "./layouts.js";
import { logferryConsole } from "./logferry-console.js";
import { logfmt } from "./logfmt.js";
import { mysqlSlow } from "./mysql-slow.js";
import { PINO_PRETTY } from "./pino-pretty.js";
import { postgres } from "./postgres.js";
import { REQUEST_LAYOUTS } from "./requests.js";
import { dotnet, javaUtilLogging } from "./two-lines.js";
import { winston } from "./winston.js";

/**
 * The formats of a line, in the order in which they are tried. A line that is in none of them is read as a plain one.
 */
export const FORMATS: readonly LineFormat[] = [
  otlpSignals,
  json,
  postgresCsv,
  ...REQUEST_LAYOUTS.map(formatOf),
  ...LAYOUTS.map(formatOf),
  ...PINO_PRETTY,
  ...DEBUG,
  dotnet,
  javaUtilLogging,
  mysqlSlow,
  logferryConsole,
  postgres,
  logfmt,
  winston,
];
