import type { Wrapper } from "../format.js";
import { CLOCK, ISO_TIME, type Layout, pattern, wrapperOf } from "../layout.js";
import { levelOfWord } from "../level-words.js";
import { most, nearlyAll } from "../thresholds.js";

const REST = "(?: (?<message>.*))?$";
const REQUEST_ID = String.raw`(?<invocation>[\da-f]{8}-[\da-f-]{27})`;
// A tab, which a copy from the console turns into spaces.
const GAP = String.raw`(?:\t| {1,8})`;
// Kubernetes makes the ends of its pods' names from these.
const HASH = "[bcdfghjklmnpqrstvwxz2456789]";
const BEFORE_BAR = pattern`^(?<container>[a-z][\w.-]{0,99}) {1,80}\|${REST}`;
const IN_BRACKETS = pattern`^\[(?:(?<command>\d)|(?<service>[a-z@][\w.:/@-]{0,59}))\]${REST}`;
const STREAM = pattern`^(?<time>[\d-]{10}T[\d:]{8}\.\d{6}\+00:00) (?<log_stream>\S{1,512})${REST}`;
const POD_OF_DEPLOYMENT = pattern`^(?:\S{1,63} )?\S{1,100}-${HASH}{8,10}-${HASH}{5} [a-z]`;
const HEROKU_FAILURE = /^Error [HLR]\d\d \(/;
const GROUP_AND_STREAM = pattern`^(?<log_group>/[\w./#-]{1,512}) (?<log_stream>\S{1,512})${REST}`;
const STARTS_RECORD = /^(?:\{"|\[?\d{4}-\d\d-\d\d|\[\d\d:\d\d:|\[Nest\] )/;

/** The prefixes that need only a pattern. One that has `detect` is removed only in a log where it was detected. */
const PREFIXES: Layout[] = [
  {
    // A container has the number of its replica after the name of its service.
    name: "compose",
    pattern: pattern`^(?<container>(?<service>[a-z][\w.-]{0,99}?)[-_]\d{1,3}) {1,80}\|${REST}`,
  },
  {
    // Containers with names of their own.
    name: "compose",
    pattern: BEFORE_BAR,
    finish(record) {
      record.service = String(record.attributes["container.name"]);
    },
    detect: detectContainers,
  },
  {
    name: "swarm",
    pattern: pattern`^(?<container>(?<service>[\w-]{1,100})\.\w{1,30}\.[a-z\d]{12,25})@(?<host>\S{1,100}) {1,80}\|${REST}`,
  },
  {
    name: "pm2",
    pattern: pattern`^(?:(?<pm2_id>\d{1,3})\|(?=[A-Za-z])|(?=PM2 ))(?<service>[^\s|]{1,100}(?:(?: [^\s|]{1,40}){1,3}(?= ))?) {0,80}\|${REST}`,
  },
  {
    // Also Heroku Local, Overmind and Honcho.
    name: "foreman",
    pattern: pattern`^(?<time>${CLOCK}) (?<process>(?<service>[\w-]{1,100})\.\d{1,3}) {1,80}\|${REST}`,
  },
  {
    name: "kubectl",
    pattern: pattern`^\[pod/(?<pod>[^/\]]{1,253})/(?<service>[^\]]{1,63})\]${REST}`,
  },
  {
    name: "stern",
    pattern: pattern`^(?:(?<namespace>[a-z][a-z\d-]{0,62}) )??(?<pod>[a-z][a-z\d-]{0,100}-(?=[a-z]*\d)${HASH}{5,10}(?:-${HASH}{5})?)
      [ ](?<service>[a-z][a-z\d-]{0,62})${REST}`,
    detect: (lines) => most(lines, (line) => POD_OF_DEPLOYMENT.test(line)),
  },
  {
    // The type of a dyno's process names the service, as in app[web.1] and heroku[router].
    name: "heroku",
    pattern: pattern`^(?<time>${ISO_TIME}) (?<heroku_source>app|heroku)\[(?<dyno>(?<service>[\w-]{1,100})(?:\.[\w-]{1,40})?)\]:${REST}`,
    finish(record) {
      if (HEROKU_FAILURE.test(record.message)) record.level = "error";
    },
  },
  {
    name: "cloud-foundry",
    pattern: pattern`^ {0,3}(?<time>${ISO_TIME}) \[(?<instance>[A-Z]+/[\w/]{1,100})\] (?<stream>OUT|ERR)${REST}`,
  },
  {
    name: "fly",
    pattern: pattern`^(?<time>${ISO_TIME}) (?<fly_source>app|proxy|runner|health)\[(?<machine>[\da-f]{8,14})\] (?<region>[a-z]{3}) \[(?<level>[a-z]{4,5})\] ?(?<message>.*)$`,
  },
  {
    // Node's runtime, and .NET's. Outside an invocation there is no id.
    name: "lambda",
    pattern: pattern`^(?<time>${ISO_TIME})${GAP}(?:${REQUEST_ID}|undefined(?=\t))${GAP}
      (?:(?<level>TRACE|DEBUG|INFO|WARN|ERROR|FATAL|(?:info|warn|fail)(?=\t))${GAP})?(?<message>.*)$`,
    levels: { fail: "error" },
    finish(record) {
      if (record.message.startsWith("Task timed out after ")) record.level ??= "error";
    },
  },
  {
    // Python's runtime.
    name: "lambda",
    pattern: pattern`^\[(?<level>[A-Z]{4,8})\]${GAP}(?<time>${ISO_TIME})${GAP}(?:${REQUEST_ID}|(?=\t))${GAP}(?<message>.*)$`,
  },
  {
    // `aws logs tail` puts the name of the stream after the time.
    name: "cloudwatch",
    pattern: STREAM,
    detect: (lines) => most(lines, namesStream),
  },
  {
    name: "awslogs",
    pattern: GROUP_AND_STREAM,
    detect: (lines) => most(lines, (line) => wrapsRecord(GROUP_AND_STREAM, line)),
  },
  {
    name: "concurrently",
    pattern: IN_BRACKETS,
    detect: detectCommands,
  },
  {
    // Turborepo writes the package and its task.
    name: "turbo",
    pattern: pattern`^(?<service>[a-z@][\w./@-]{0,99}):(?<task>dev|start|serve|build|test):${REST}`,
  },
];

/** The wrappers of process managers, orchestrators and clouds. */
export const PREFIX_WRAPPERS: Wrapper[] = PREFIXES.map(wrapperOf);

/** Container names can be told from other words only by their aligned bars, or by the records that follow them. */
function detectContainers(lines: readonly string[]): boolean {
  const named = lines.filter((line) => BEFORE_BAR.test(line));
  const hasLevels = named.some((line) => levelOfWord(line.slice(0, line.indexOf(" "))));
  if (named.length < lines.length / 2 || hasLevels) return false;
  const bar = named[0]?.indexOf("|");
  return nearlyAll(named, (line) => line.indexOf("|") === bar) || most(named, (line) => wrapsRecord(BEFORE_BAR, line));
}

/** A thread's name or a level looks the same, but it is rare for a whole record to follow those. */
function detectCommands(lines: readonly string[]): boolean {
  const names = lines.map((line) => IN_BRACKETS.exec(line)?.groups?.service ?? "");
  const isOtherName = (name: string) => levelOfWord(name) || /^main$|thread|^pool-/.test(name);
  return most(lines, (line) => wrapsRecord(IN_BRACKETS, line)) && !names.some(isOtherName);
}

/** Lambda, ECS and EC2 streams are recognised by their names. Any other stream needs a record after it. */
function namesStream(line: string): boolean {
  const name = STREAM.exec(line)?.groups?.log_stream ?? "";
  if (/^[\w.-]+\/[^/]+\/\S|^i-[\da-f]{8}/.test(name)) return true;
  return wrapsRecord(STREAM, line) && !levelOfWord(name.replace(/\W/g, ""));
}

function wrapsRecord(prefix: RegExp, line: string): boolean {
  return STARTS_RECORD.test(prefix.exec(line)?.groups?.message ?? "");
}
