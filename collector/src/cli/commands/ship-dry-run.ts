import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { checkOption, formatFields, messageOf, optionTypes, painter } from "@logferry/logging/internal";
import type { Assembled } from "../../formats/assembler.js";
import type { Chunk } from "../../formats/chunk.js";
import type { LogOptions } from "../../formats/detect-format.js";
import { expand } from "../../ship/files.js";
import { LogContent } from "../../ship/log-content.js";
import { serviceOfPath } from "../../ship/shipped-log.js";
import { chunksOfStream } from "../../ship/stream.js";
import { addWarningCounts, countWarnings, emptyWarningCounts } from "../../ship/warning-counts.js";
import { chunksOfFile, detectFileFormat } from "../../ship/whole-file.js";
import { toIso } from "../../time/micros.js";
import { counted } from "../../values/text.js";
import { type Format, Printer } from "../output/printer.js";
import { describeWarnings, ENCODING_WARNING, shorten } from "../output/ship-report.js";
import { printMessage } from "../output/terminal.js";

const COLUMNS = ["line", "format", "timestamp", "level", "service", "component", "message", "attributes"];

/** The flags that affect a dry run. */
export interface DryRunFlags {
  service?: string;
  limit: string;
  format: Format;
}

/**
 * Prints how the first records of each file would be parsed, with any warnings. `-` is standard input. As in a real
 * run, a file that cannot be read does not stop the others.
 */
export async function dryRun(patterns: string[], options: LogOptions, flags: DryRunFlags): Promise<void> {
  const limit = checkOption("--limit", flags.limit, optionTypes.integer(1, 10 ** 9));
  const paths: (string | undefined)[] = [];
  for (const pattern of patterns) {
    const found = pattern === "-" ? [undefined] : await expand(pattern);
    if (found.length === 0) fail(pattern, "No file matches.");
    paths.push(...found);
  }

  let printer = new Printer(flags.format, COLUMNS);
  for (const path of paths) {
    const name = path === undefined ? "standard input" : shorten(path);
    if (flags.format === "table" && paths.length > 1) {
      printMessage(`${name}:`);
      printer = new Printer("table", COLUMNS);
    }
    const warningCounts = emptyWarningCounts();
    let read = 0;
    try {
      for await (const chunk of chunksOf(path, options)) {
        const shown = chunk.records.slice(0, limit - read);
        if (shown.length > 0) await printer.print(shown.map((each) => rowOf(each, path, flags)));
        addWarningCounts(warningCounts, countWarnings(chunk));
        read += chunk.records.length;
        if (read >= limit) break;
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EPIPE") throw error;
      fail(name, messageOf(error));
    }
    if (warningCounts.guessed > 0) printMessage(`${name}: ${ENCODING_WARNING}`);
    const warnings = describeWarnings(warningCounts);
    if (warnings.length > 0) printMessage(`${name}: In a sample of ${counted(read, "record")}: ${warnings.join(" ")}`);
  }
  await printer.end();
}

function fail(name: string, reason: string): void {
  printMessage(`Cannot read ${name}: ${reason}`);
  process.exitCode = 1;
}

async function* chunksOf(path: string | undefined, options: LogOptions): AsyncGenerator<Chunk> {
  if (path !== undefined && (await stat(path)).isFile()) {
    const content = await LogContent.open(path);
    try {
      yield* chunksOfFile(content, (await detectFileFormat(content, options)).detected);
    } finally {
      await content.close();
    }
    return;
  }
  const bytes = path === undefined ? process.stdin : createReadStream(path);
  try {
    yield* chunksOfStream(bytes, options);
  } finally {
    bytes.destroy();
  }
}

function rowOf({ location, format, record }: Assembled, path: string | undefined, flags: DryRunFlags): unknown[] {
  const { timestamp, level = "info", component, message, tag, traceId, spanId } = record;
  const fields = { tag, trace_id: traceId, span_id: spanId, ...record.attributes };
  return [
    location.line,
    format,
    timestamp === undefined ? null : toIso(timestamp),
    level,
    flags.service ?? record.service ?? serviceOfPath(path ?? "stdin"),
    component,
    message,
    flags.format === "table" ? formatFields(fields, painter(false, {})) : fields,
  ];
}
