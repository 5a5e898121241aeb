import { join } from "node:path";
import { checkOption, type OptionType } from "@logferry/logging/internal";
import type { TelemetryClient } from "@logferry/telemetry";
import { stateDirectory } from "@logferry/telemetry/internal";
import type { Command } from "commander";
import type { LogOptions } from "../../formats/detect-format.js";
import { encodingType } from "../../formats/encoding.js";
import { patternType } from "../../formats/read-formats.js";
import { Checkpoints } from "../../ship/checkpoints.js";
import { expand, reportingFailure, shipFile } from "../../ship/files.js";
import { Follower } from "../../ship/follower.js";
import { Sender } from "../../ship/sender.js";
import { HINTS } from "../../ship/shipment.js";
import { shipStream } from "../../ship/stream.js";
import { timeFormatType } from "../../time/time-format.js";
import { TimeReader } from "../../time/time-reader.js";
import { Zone, zoneType } from "../../time/zone.js";
import { type EndpointFlags, withClient, withEndpoint, withFormat } from "../flags.js";
import { ShipReport } from "../output/ship-report.js";
import { type DryRunFlags, dryRun } from "./ship-dry-run.js";

const STANDARD_INPUT = "-";
const RETRY_FOR_MS = 60_000;

interface ShipFlags extends EndpointFlags, DryRunFlags {
  tz?: string;
  timeFormat?: string;
  pattern?: string;
  encoding?: string;
  follow?: boolean;
  again?: boolean;
  checkpointDir?: string;
  dryRun?: boolean;
}

/** Adds `logferry ship`. */
export function addShip(program: Command): void {
  const command = program.command("ship").description("send log files, or standard input, to a collector");
  command
    .argument("[files...]", "files or quoted globs (default: standard input)")
    .option("--service <name>", "the service of every record (default: its own, or else the file's name)")
    .option(
      "--tz <zone>",
      "the IANA time zone of times that have no offset, or an ambiguous one such as CST (default: this machine's)",
    )
    .option("--time-format <format>", 'how times are written, such as "%y/%m/%d %H:%M:%S"')
    .option("--pattern <regex>", "how lines are written, with groups such as (?<time>), (?<level>) and (?<message>)")
    .option("--encoding <name>", "the encoding of text that is neither UTF-8 nor UTF-16 (default: windows-1252)")
    .option("-f, --follow", "keep shipping as the files appear, grow and rotate")
    .option("--again", "ignore the checkpoints of these files, and store their records again")
    .option("--checkpoint-dir <dir>", "where to save the position in each file (default: ~/.local/state/logferry/ship)")
    .option("--dry-run", "send nothing, and show how the first records would be read")
    .option("--limit <number>", "how many records of each file a dry run shows", "10");
  withEndpoint(withFormat(command)).action((files: string[], flags: ShipFlags) => {
    if (files.length === 0 && process.stdin.isTTY)
      throw new Error("There is nothing to ship. Name some files, or pipe a program's output in.");
    const patterns = files.length > 0 ? files : [STANDARD_INPUT];
    const options = logOptionsOf(flags);
    return flags.dryRun
      ? dryRun(patterns, options, flags)
      : withClient(flags, (client) => ship(client, patterns, options, flags));
  });
}

function logOptionsOf(flags: ShipFlags): LogOptions {
  const read = <Value>(flag: string, value: string | undefined, type: OptionType<Value>) =>
    value === undefined ? undefined : checkOption(flag, value, type);
  return {
    times: new TimeReader(
      read("--tz", flags.tz, zoneType) ?? Zone.local(),
      read("--time-format", flags.timeFormat, timeFormatType),
    ),
    pattern: read("--pattern", flags.pattern, patternType),
    encoding: read("--encoding", flags.encoding, encodingType),
    lenient: true,
    hints: HINTS,
  };
}

async function ship(client: TelemetryClient, patterns: string[], options: LogOptions, flags: ShipFlags): Promise<void> {
  const { service, follow } = flags;
  const isPipe = patterns.join() === STANDARD_INPUT;
  const observer = new ShipReport();
  // On the first signal, finish storing what has been read. A second signal ends the process.
  const stopping = new AbortController();
  const { signal } = stopping;
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stopping.abort());
  const onOutage = (error: Error) => observer.print(`${error.message} Trying again.`);
  const sender = new Sender(client, {
    service,
    signal,
    onOutage,
    retryForMs: follow || isPipe ? Infinity : RETRY_FOR_MS,
  });
  const info = await (follow ? sender.withRetries(() => client.getInfo()) : client.getInfo());
  try {
    const shipment = { options, sender, observer, signal };
    if (isPipe)
      return await shipStream("standard input", "stdin", process.stdin, shipment).finally(() =>
        process.stdin.destroy(),
      );
    const directory = flags.checkpointDir ?? (process.env.LOGFERRY_CHECKPOINT_DIR || join(stateDirectory(), "ship"));
    const checkpoints = new Checkpoints(directory, info.destination_id, service, flags.again === true);
    const files = { ...shipment, checkpoints, retentionDays: info.retention_days, follows: follow === true };
    if (follow) return await new Follower(patterns, files).run();
    for (const pattern of patterns) {
      const paths = await expand(pattern);
      if (paths.length === 0) observer.failed(pattern, new Error("No file matches."));
      for (const path of paths) await reportingFailure(path, files, () => shipFile(path, files));
    }
  } catch (error) {
    if (!signal.aborted) throw error;
    if (!follow) process.exitCode = 1;
  } finally {
    observer.end();
    if (!observer.succeeded || (signal.aborted && !follow && !isPipe)) process.exitCode = 1;
  }
}
