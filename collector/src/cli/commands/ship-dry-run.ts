import { createReadStream } from "node:fs";
import { checkOption, formatFields, messageOf, optionTypes, painter } from "@logferry/logging/internal";
import { ENCODING_GUESSED } from "../../formats/encoding.js";
import type { ChunkOptions } from "../../ship/chunk.js";
import { expand } from "../../ship/files.js";
import { serviceOfPath } from "../../ship/shipped-log.js";
import { chunksOfStream } from "../../ship/stream.js";
import { toIso } from "../../time/micros.js";
import { type Format, Printer } from "../output/printer.js";
import { tell } from "../output/terminal.js";

/** The flags that a dry run follows. */
export interface DryRunFlags {
  service?: string;
  limit: string;
  format: Format;
}

/** Prints how the first records of some files would be read. `-` is standard input. */
export async function dryRun(
  patterns: string[],
  options: ChunkOptions,
  { format, service, limit }: DryRunFlags,
): Promise<void> {
  const most = checkOption("--limit", limit, optionTypes.integer(1, 10 ** 9));
  const printer = new Printer(format, [
    "line",
    "format",
    "timestamp",
    "level",
    "service",
    "component",
    "message",
    "attributes",
  ]);
  for (const pattern of patterns) {
    const paths = pattern === "-" ? [undefined] : await expand(pattern);
    if (paths.length === 0) throw new Error(`Cannot read ${pattern}: No file matches.`);
    for (const path of paths) {
      const bytes = path === undefined ? process.stdin : createReadStream(path);
      let shown = 0;
      let hasGuessed = false;
      try {
        for await (const { records, guessed } of chunksOfStream(bytes, options)) {
          hasGuessed ||= guessed > 0;
          const rows = records.slice(0, most - shown).map(({ place, format: readAs, record }) => {
            const { timestamp, level, component, message, tag, traceId, spanId } = record;
            const fields = { tag, trace_id: traceId, span_id: spanId, ...record.attributes };
            const name = service ?? record.service ?? serviceOfPath(path ?? "stdin");
            const attributes = format === "table" ? formatFields(fields, painter(false, {})) : fields;
            return [
              place.line,
              readAs,
              timestamp === undefined ? null : toIso(timestamp),
              level,
              name,
              component,
              message,
              attributes,
            ];
          });
          await printer.print(rows);
          shown += rows.length;
          if (shown === most) break;
        }
      } catch (cause) {
        throw (cause as NodeJS.ErrnoException).code === "EPIPE"
          ? cause
          : new Error(`Cannot read ${path ?? "standard input"}: ${messageOf(cause)}`);
      } finally {
        bytes.destroy();
      }
      if (hasGuessed) tell(`${path ?? "standard input"}: ${ENCODING_GUESSED} If that is wrong, pass --encoding.`);
    }
  }
  await printer.end();
}
