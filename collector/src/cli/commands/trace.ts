import { formatFields, printable, stringifyJson } from "@logferry/logging/internal";
import type { LogEntry, Trace } from "@logferry/telemetry";
import type { Command } from "commander";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint, withFormat } from "../flags.js";
import { type Format, Printer } from "../output/printer.js";
import { paint, print, printMessage } from "../output/terminal.js";

type Span = Trace["spans"][number];
type Line = { depth: number } & ({ span: Span } | { log: LogEntry });

const MAX_INDENTED_DEPTH = 32;
const COLUMNS = ["type", "depth", "timestamp", "source_name", "span_id", "text", "level", "duration_ms", "attributes"];

/** Adds `logferry trace`. */
export function addTrace(program: Command): void {
  const command = program
    .command("trace")
    .description("print a trace as a tree of its spans and their logs")
    .argument("<id>", "the trace's id");
  withEndpoint(withFormat(command)).action(async (id: string, flags: EndpointFlags & { format: Format }) => {
    const trace = await new Api(flags).call("GET /traces/:id", { id });
    const lines = linesOf(trace);
    if (lines.length === 0) throw new Error(`No spans or logs are stored for the trace ${id}.`);
    if (flags.format === "json") await print(`${printable(stringifyJson(trace))}\n`);
    else await (flags.format === "table" ? printTree(lines) : printRows(lines, flags.format));
    if (trace.truncated) printMessage("The trace has more spans or logs than are shown.");
  });
}

function timeOf(line: Line): number {
  return Date.parse(("span" in line ? line.span : line.log).timestamp);
}

/**
 * Flattens a trace. Each span is followed by its logs and its children, in time order. Logs whose span is not stored go
 * at the top level.
 */
function linesOf({ spans, logs }: Trace): Line[] {
  const below = new Map<string | null, Line[]>([
    [null, []],
    ...spans.map(({ span_id }): [string, Line[]] => [span_id, []]),
  ]);
  const depths = new Map<string | null, number>(spans.map(({ span_id, depth }) => [span_id, depth + 1]));
  for (const log of logs)
    below.get(depths.has(log.span_id) ? log.span_id : null)?.push({ log, depth: depths.get(log.span_id) ?? 0 });
  for (const span of spans) below.get(span.depth > 0 ? span.parent_span_id : null)?.push({ span, depth: span.depth });
  const latestFirst = (id: string | null) =>
    (below.get(id)?.splice(0) ?? []).sort((a, b) => timeOf(a) - timeOf(b)).reverse();
  // Use an explicit stack, since a chain of spans can be deeper than the call stack allows.
  const stack = latestFirst(null);
  const lines: Line[] = [];
  for (let line = stack.pop(); line; line = stack.pop()) {
    lines.push(line);
    for (const child of "span" in line ? latestFirst(line.span.span_id) : []) stack.push(child);
  }
  return lines;
}

/** Beyond the maximum, the depth is printed as a number. More indentation would fill the line. */
function indentOf(depth: number): string {
  return depth > MAX_INDENTED_DEPTH ? `${"  ".repeat(MAX_INDENTED_DEPTH)}[${depth}] ` : "  ".repeat(depth);
}

function printTree(lines: Line[]): Promise<void> {
  const start = lines.reduce((least, line) => Math.min(least, timeOf(line)), Infinity);
  const text = lines.map((line) => {
    const offset = paint("dim", `+${timeOf(line) - start} ms`.padStart(10));
    return `${offset}  ${indentOf(line.depth)}${"span" in line ? describeSpan(line.span) : describeLog(line.log)}`.trimEnd();
  });
  return print(`${text.join("\n")}\n`);
}

function describeSpan({ name, source_name, duration_ms, status, status_message = "", attributes }: Span): string {
  const failure = status === "error" ? paint("error", printable(`failed: ${status_message}`)) : "";
  const words = [
    `▸ ${paint("bold", printable(name))}`,
    printable(source_name),
    `${duration_ms.toFixed(1)} ms`,
    failure,
    formatFields(attributes, paint),
  ];
  return words.filter(Boolean).join("  ");
}

function describeLog({ level, message, attributes }: LogEntry): string {
  return `${paint(level, level.toUpperCase())} ${printable(message)}  ${formatFields(attributes, paint)}`;
}

async function printRows(lines: Line[], format: Format): Promise<void> {
  const printer = new Printer(format, COLUMNS);
  const rows = lines.map((line) => {
    const { timestamp, source_name, span_id, attributes } = "span" in line ? line.span : line.log;
    const own =
      "span" in line
        ? [line.span.name, line.span.status, line.span.duration_ms]
        : [line.log.message, line.log.level, null];
    return ["span" in line ? "span" : "log", line.depth, timestamp, source_name, span_id, ...own, attributes];
  });
  await printer.print(rows);
  await printer.end();
}
