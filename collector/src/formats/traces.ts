// A stack trace belongs to the previous record if that record reports a problem. Otherwise the error was uncaught, and
// the trace becomes its own error record. Most lines of a trace are indented. This file recognises those that are not.
import type { Severity } from "@logferry/logging";
import { anyPattern } from "../values/patterns.js";
import { isAtLeast } from "./level-words.js";
import { type ParsedRecord, textRecord } from "./parsed-record.js";

/**
 * The state of a record's stack trace. Node prints the `source` line before the error. Python and Rust print the
 * location first, so the error's line is still `due`. A Python trace may be `chained` to another.
 */
export type Stage = "no trace" | "source" | "due" | "chained" | "frames";

const ERROR_LINE =
  /^(?:Uncaught )?((?:[\w.$]|::){0,200}(?:Error|Exception|Throwable))(?: \[\w+\])?(?:: ?(.*)| \((.*)\):|)$/s;
const PYTHON_START = /^Traceback \(most recent call last\)/;
const PYTHON_CHAIN = /^(?:During handling of the above|The above exception was)/;
const NODE_CRASH = /^(?:node:[\w/]+|(?:file:\/\/|\/|[A-Z]:\\)[^:]{1,500}\.[cm]?[jt]sx?|\[(?:eval|stdin)\]):\d+$/;
const RUST_PANIC = /^thread '[^']{1,200}'(?: \(\d+\))? panicked at \S+:$/;
const OTHER_CRASH =
  /^(?:Exception in thread "|panic: |fatal error: |Unhandled exception\. |PHP Fatal error: |\[\w{0,60}Error: |\S{1,300}\.rb:\d+:in [`'][^']{1,200}': )/;
// Lines that can continue any record: a cause, and the brackets of a printed object.
const CONTINUATION = /^(?:Caused by:|--- End of|[{[]$|"?[}\])]+[,;]? ?$)/;
// The lines of PHP's, Node's, Rust's and Ruby's traces that are not indented.
const FRAME =
  /^(?:\(Use `node --trace-|Stack trace:|\[stacktrace\]|\[previous exception\]|#\d+ [{/[A-Z]|Emitted 'error' event|Require stack:|- \/|Node\.js v\d+\.|at \S+[ (]|stack backtrace:|note: run with |(?:\S+ \(\S+\) )?\S{1,300}\.e?rb:\d+(?::in [`'][^']*')?$)/;
// Go prints a function on one line, and its file indented on the next.
const GO_FRAME =
  /^(?:(?:(?:main|runtime|sync|testing|[\w.-]{1,100}\/[\w./%-]{1,200})\.[\w.()*[\]]{1,200}|panic(?=\())(?:\(.{0,300}\))?$|goroutine \d+ \[|created by \S+|\[signal SIG|exit status \d+$)/;

// Most lines are none of these, which one test shows.
const ANY_START = anyPattern(ERROR_LINE, PYTHON_START, NODE_CRASH, RUST_PANIC, OTHER_CRASH);
const ANY_CONTINUATION = anyPattern(PYTHON_CHAIN, CONTINUATION, /^[\w$]+\./);

/** The stage of the trace that a line begins, if it begins one. */
export function stageBegunBy(line: string): Stage | undefined {
  if (!ANY_START.test(line)) return undefined;
  if (PYTHON_START.test(line) || RUST_PANIC.test(line)) return "due";
  if (NODE_CRASH.test(line)) return "source";
  return ERROR_LINE.test(line) || OTHER_CRASH.test(line) ? "frames" : undefined;
}

/** The stage after a line, if the line belongs to a record at this stage and level. */
export function stageAfter(stage: Stage, level: Severity | undefined, line: string): Stage | undefined {
  if (/^\s/.test(line)) return stage !== "due" && /^\s+at /.test(line) ? "frames" : stage;
  if (stage === "source") return ERROR_LINE.test(line) || /^Node\.js v/.test(line) ? "frames" : stage;
  // Python's trace ends with the first line that is not indented, whatever the exception is called.
  if (stage === "due") return "frames";
  if (stage === "no trace" && !isAtLeast(level, "warn") && !ANY_CONTINUATION.test(line)) return undefined;
  if (PYTHON_CHAIN.test(line)) return "chained";
  if (CONTINUATION.test(line)) return stage;

  const isFirst = stage === "no trace";
  if (PYTHON_START.test(line)) return stage === "chained" || (isFirst && isAtLeast(level, "warn")) ? "due" : undefined;
  const type = ERROR_LINE.exec(line)?.[1];
  // Java and .NET label an uncaught error explicitly, so an unlabelled one was logged with the previous record.
  if (type !== undefined) return type.includes(".") || (isFirst && isAtLeast(level, "error")) ? "frames" : undefined;
  return (stage === "frames" || isAtLeast(level, "warn")) && (FRAME.test(line) || GO_FRAME.test(line))
    ? stage
    : undefined;
}

/** The error record that a line begins, if it begins a trace. */
export function errorRecordOf(line: string): ParsedRecord | undefined {
  if (stageBegunBy(line) === undefined) return undefined;
  const record: ParsedRecord = { ...textRecord(line), level: "error" };
  describeError(record, line);
  return record;
}

/** Gives a record the type and the message of the error that a line of its trace names, if it names one. */
export function describeError({ attributes }: ParsedRecord, line: string): void {
  const [, type, afterColon, inBrackets] = ERROR_LINE.exec(line) ?? [];
  if (type !== undefined) attributes["exception.type"] = type;
  if (afterColon ?? inBrackets) attributes["exception.message"] = afterColon ?? inBrackets;
}
