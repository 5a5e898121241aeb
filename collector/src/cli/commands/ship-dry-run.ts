import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { checkOption, formatFields, messageOf, optionTypes, painter } from "@logferry/logging/internal";
import type { Assembled } from "../../formats/assembler.js";
import type { Chunk } from "../../formats/chunk.js";
import type { LogOptions } from "../../formats/survey.js";
import { expand } from "../../ship/files.js";
import { LogContent } from "../../ship/log-content.js";
import { serviceOfPath } from "../../ship/shipped-log.js";
import { chunksOfStream } from "../../ship/stream.js";
import { addTally, emptyTally, tallyOf } from "../../ship/tally.js";
import { chunksOfFile, surveyFile } from "../../ship/whole-file.js";
import { toIso } from "../../time/micros.js";
import { type Format, Printer } from "../output/printer.js";
import { doubtsOf, ENCODING_WARNING } from "../output/ship-report.js";
import { counted, tell } from "../output/terminal.js";

const COLUMNS = ["line", "format", "timestamp", "level", "service", "component", "message", "attributes"];

/** The flags that a dry run follows. */
export interface DryRunFlags {
  service?: string;
  limit: string;
  format: Format;
}

/** Prints how the first records of some files would be read, and what is in doubt about them. `-` is standard input. */
export async function dryRun(patterns: string[], options: LogOptions, flags: DryRunFlags): Promise<void> {
  const most = checkOption("--limit", flags.limit, optionTypes.integer(1, 10 ** 9));
  const printer = new Printer(flags.format, COLUMNS);
  for (const pattern of patterns) {
    const paths = pattern === "-" ? [undefined] : await expand(pattern);
    if (paths.length === 0) throw new Error(`Cannot read ${pattern}: No file matches.`);
    for (const path of paths) {
      const name = path ?? "standard input";
      const tally = emptyTally();
      let read = 0;
      try {
        for await (const chunk of chunksOf(path, options)) {
          const shown = chunk.records.slice(0, most - read);
          if (shown.length > 0) await printer.print(shown.map((each) => rowOf(each, path, flags)));
          addTally(tally, tallyOf(chunk));
          read += chunk.records.length;
          if (read >= most) break;
        }
      } catch (cause) {
        if ((cause as NodeJS.ErrnoException).code === "EPIPE") throw cause;
        throw new Error(`Cannot read ${name}: ${messageOf(cause)}`);
      }
      if (tally.guessed > 0) tell(`${name}: ${ENCODING_WARNING}`);
      const doubts = doubtsOf(tally);
      if (doubts.length > 0) tell(`${name}: In a trial of ${counted(read, "record")}: ${doubts.join(" ")}`);
    }
  }
  await printer.end();
}

async function* chunksOf(path: string | undefined, options: LogOptions): AsyncGenerator<Chunk> {
  if (path !== undefined && (await stat(path)).isFile()) {
    const content = await LogContent.open(path);
    try {
      yield* chunksOfFile(content, (await surveyFile(content, options)).survey);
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

function rowOf({ place, format, record }: Assembled, path: string | undefined, flags: DryRunFlags): unknown[] {
  const { timestamp, level = "info", component, message, tag, traceId, spanId } = record;
  const fields = { tag, trace_id: traceId, span_id: spanId, ...record.attributes };
  return [
    place.line,
    format,
    timestamp === undefined ? null : toIso(timestamp),
    level,
    flags.service ?? record.service ?? serviceOfPath(path ?? "stdin"),
    component,
    message,
    flags.format === "table" ? formatFields(fields, painter(false, {})) : fields,
  ];
}
