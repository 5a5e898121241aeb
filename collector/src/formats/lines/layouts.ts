import { valueIfJson } from "../json/parse.js";
import { CLOCK, ISO_TIME, type Layout, MESSAGE, pattern } from "../layout.js";
import { LEVEL_LETTERS } from "../level-words.js";
import { addLine, type ParsedRecord } from "../parsed-record.js";
import { levelOfStatus } from "../request.js";
import { readPairs } from "./logfmt.js";

const NEST_LEVEL = "LOG|ERROR|WARN|DEBUG|VERBOSE|FATAL";
// A locale may put spaces and words into a time, so it ends at the level or at the padding that follows it.
const NEST_TIME = String.raw`\d{1,4}[-/.:] ?\d\d?[-/.:] ?\d[^[\]]{7,30}?(?= {2}| (?:${NEST_LEVEL}) | \[)`;
const RAILS_TAGS = String.raw`(?:\[[^\]]{1,80}\] ){0,4}`;
const FIRST_TAG = /^\[([\w.:-]{1,80})\](?= |$)/;
const KLOG_STRUCTURED = /^("(?:[^"\\]|\\.)*")(?: (.+))?$/;

/** The formats that need only a pattern, and that no ordinary sentence could match. */
export const LAYOUTS: Layout[] = [
  {
    // Its time is in the machine's locale. Before version 8 it wrote no level.
    name: "nestjs",
    pattern: pattern`^\[(?:Nest|(?<prefix>[\w -]{1,40}))\] (?<pid>\d+) +(?:- )?(?<time>${NEST_TIME}|${ISO_TIME})
      [ ]+(?:(?<level>${NEST_LEVEL}) +)?(?:\[(?<component>[^\]]{1,200})\] )?(?<message>.*?)(?: \+(?<elapsed_ms>\d{1,9})ms)?$`,
  },
  {
    // Node's own warnings. Until version 15, an unhandled rejection was one of them.
    name: "node",
    pattern: pattern`^\(node:(?<pid>\d+)\) (?<message>(?:\[\w{1,60}\] )?\w{0,60}Warning: .*)$`,
    finish(record) {
      record.level = record.message.startsWith("UnhandledPromiseRejection") ? "error" : "warn";
    },
  },
  {
    // Since 3.2 the application's name comes before the thread's, and tracing's ids after it.
    name: "spring-boot",
    pattern: pattern`^(?<time>${ISO_TIME}) +(?<level>[A-Z]{4,5}) (?:\[(?<correlation>[^\]]{0,200})\] )?(?<pid>\d+|-) ---
      [ ](?:\[(?<service>[^\]]{1,200})\] (?=\[(?! {40}|[\da-f]{32}-)))?\[ {0,40}(?<thread>[^\]]{0,200})\] (?:\[ {0,60}(?<trace>[^\]]{0,60})\] )?
      (?<component>\S+) +: ?${MESSAGE}`,
  },
  {
    name: "mysql",
    pattern: pattern`^(?<time>\d{4}-\d\d-\d\d(?:T| +)\d\d?:\d\d:\d\d\S*) +(?<tid>\d+) \[(?<level>System|Note|Warning|ERROR)\]
      [ ](?:\[(?<code>MY-\d+)\] \[(?<component>\w+)\] )?${MESSAGE}`,
    levels: { System: "info" },
  },
  {
    name: "mysql-general",
    pattern: pattern`^(?<time>${ISO_TIME})\t +(?<tid>\d+) (?<message>[A-Z][a-z]+(?: \w+)?\t.*)$`,
  },
  {
    // Before version 3 it wrote [pid] and no role, and before 5 no year.
    name: "redis",
    pattern: pattern`^\[?(?<pid>\d+)(?:\]|:(?<role>[MSCX])) (?<time>\d\d \w{3} (?:\d{4} )?[\d:.]{8,12}) (?<level>[-.*#]) ${MESSAGE}`,
    levels: { ".": "debug", "-": "debug", "*": "info", "#": "warn" },
  },
  {
    // From the handler of a signal.
    name: "redis",
    pattern: pattern`^(?<pid>\d+):signal-handler \((?<time>\d{10})\) ${MESSAGE}`,
  },
  {
    // Until 4.4, when it changed to JSON.
    name: "mongodb",
    pattern: pattern`^(?<time>${ISO_TIME}) (?<level>[FEWID])\d? +(?:(?<component>[A-Z_]+)|-) +\[(?<thread>[^\]]{1,200})\] ${MESSAGE}`,
    levels: LEVEL_LETTERS,
  },
  {
    // Also glog and Abseil.
    name: "klog",
    pattern: pattern`^(?<level>[IWEF])(?<time>(?:\d{4}){1,2} ${CLOCK}) +(?<tid>\d+) (?<file>[^\s:]+):(?<line>\d+)\] ?${MESSAGE}`,
    levels: LEVEL_LETTERS,
    finish: readKlogPairs,
  },
  {
    // Also Electron.
    name: "chromium",
    pattern: pattern`^\[(?:(?<pid>\d+):(?:(?<tid>\d+):)?)?(?<time>\d{4}/\d{6}(?:\.\d+)?):(?<level>[A-Z]+\d?):(?<file>[^\s(:]+)[(:](?<line>\d+)\)?\] ${MESSAGE}`,
  },
  {
    // -v threadtime, which is the default
    name: "logcat",
    pattern: pattern`^(?<time>(?:\d{4}-)?\d\d-\d\d ${CLOCK}) +(?<pid>\d+) +(?<tid>\d+) (?<level>[VDIWEFA]) (?<component>[^:]{0,99}[^:\s]) {0,20}: ?${MESSAGE}`,
    levels: LEVEL_LETTERS,
  },
  {
    // -v time and -v brief
    name: "logcat",
    pattern: pattern`^(?:(?<time>\d\d-\d\d ${CLOCK}) )?(?<level>[VDIWEFA])/(?<component>[^(]{0,99}[^(\s]) {0,20}\( *(?<pid>\d+)\): ?${MESSAGE}`,
    levels: LEVEL_LETTERS,
  },
  {
    // Ruby's Logger, which Rails uses in production.
    name: "ruby",
    pattern: pattern`^[DIWEFA], \[(?<time>${ISO_TIME}) ?#(?<pid>\d+)\] +(?<level>[A-Z]+) -- (?<component>(?:[^\s:]|::){0,200}): ?${MESSAGE}`,
    levels: { ANY: "info" },
    extend: addTaggedLine,
    finish: describeRailsRequest,
  },
  {
    name: "rails",
    pattern: pattern`^(?<message>${RAILS_TAGS}(?:Started [A-Z]+ "[^"]*" for (?<client>\S+) at (?<time>[\d: +-]{19,25})$
      |Processing by [\w:]+#\w+ as |Completed \d{3} [\w' -]{0,40} in \d).*)$`,
    finish: raiseToRailsStatus,
  },
  {
    name: "sidekiq",
    pattern: pattern`^(?<time>[\d-]{10}T[\d:.]{12}Z) pid=(?<pid>\d+) tid=(?<tid>\w+)(?: class=(?<component>\S{1,200}))?
      (?: (?<context>\w{1,40}=.{0,400}?))? (?<level>[A-Z]{4,5}): ${MESSAGE}`,
  },
  {
    // Also Laravel and Symfony.
    name: "monolog",
    pattern: pattern`^\[(?<time>${ISO_TIME})\] (?<component>[\w.-]{1,200})\.(?<level>[A-Z]{4,9}): ${MESSAGE}`,
  },
  {
    // Python's default, as in WARNING:root:message
    name: "plain",
    pattern: pattern`^(?<level>DEBUG|INFO|WARNING|ERROR|CRITICAL):(?<component>[\w.-]{1,200}):${MESSAGE}`,
  },
  {
    // On a terminal. In place of the time it may have the seconds since its start.
    name: "logrus",
    pattern: pattern`^(?<level>TRAC|DEBU|INFO|WARN|ERRO|FATA|PANI)\[(?:(?<time>${ISO_TIME})|(?<elapsed>\d{4,9}))\] ${MESSAGE}`,
    levels: { TRAC: "trace", DEBU: "debug", FATA: "fatal", PANI: "fatal" },
  },
  {
    name: "celery",
    pattern: pattern`^\[(?<time>${ISO_TIME}): (?<level>[A-Z]+)/(?<process>[^\]]{1,200})\] ${MESSAGE}`,
  },
  {
    // Serilog's console, and Rust's env_logger.
    name: "plain",
    pattern: pattern`^\[(?<time>${ISO_TIME}|${CLOCK}) (?<level>[A-Z]{3,5})(?: +(?<component>[\w:]{1,200}))? *\] ${MESSAGE}`,
  },
  {
    // What the platform writes around each invocation.
    name: "lambda",
    pattern: pattern`^(?<message>(?:(?:START|END|REPORT) RequestId: (?<invocation>[\da-f-]{36})|INIT_(?:START|REPORT) ).*)$`,
  },
];

/** Structured klog has the message in quotes, and then pairs. */
function readKlogPairs(record: ParsedRecord): void {
  const [, quoted, rest = ""] = KLOG_STRUCTURED.exec(record.message) ?? [];
  const message = quoted === undefined ? undefined : valueIfJson(quoted);
  const found = typeof message === "string" ? readPairs(rest) : undefined;
  if (!found || found.flags > 0) return;
  record.message = String(message);
  record.attributes = { ...record.attributes, ...found.fields };
}

/** Rails puts a request's tags before each line of a message. */
function describeRailsRequest(record: ParsedRecord): void {
  const tag = FIRST_TAG.exec(record.message)?.[1];
  if (tag !== undefined) record.attributes["log.tag"] = tag;
  raiseToRailsStatus(record);
}

function addTaggedLine(record: ParsedRecord, line: string): boolean {
  const tag = FIRST_TAG.exec(line)?.[1];
  const isFurtherLine = tag !== undefined && tag === record.attributes["log.tag"];
  if (isFurtherLine) addLine(record, line);
  return isFurtherLine;
}

function raiseToRailsStatus(record: ParsedRecord): void {
  const status = Number(/^(?:\[[^\]]{1,80}\] ){0,4}Completed (\d{3}) /.exec(record.message)?.[1]);
  if (status >= 400 && (record.level ?? "info") === "info") record.level = levelOfStatus(status);
}
