import { text } from "node:stream/consumers";
import { checkOption, messageOf } from "@logferry/logging/internal";
import type { Command } from "commander";
import { readFlags, timeLimit } from "../../config/options.js";
import { DATABASE_FLAGS } from "../../database/flags.js";
import { withFlags, withFormat } from "../flags.js";
import { type Format, Printer } from "../output/printer.js";

/** Adds `logferry sql`. */
export function addSql(program: Command): void {
  const command = program.command("sql").description("run one read-only statement, directly on the database");
  command
    .argument("[statement]", "the statement (default: standard input)")
    .option("--timeout <time>", "the time limit", "30s");
  withFormat(withFlags(command, DATABASE_FLAGS)).action(sql);
}

async function sql(
  statement: string | undefined,
  { format, timeout, ...location }: { format: Format; timeout: string },
) {
  const timeoutMs = checkOption("--timeout", timeout, timeLimit);
  const source = statement ?? (process.stdin.isTTY ? "" : await text(process.stdin));
  if (source.trim() === "")
    throw new Error('There is no statement to run. Pass one, such as "SELECT count(*) FROM telemetry_logs".');
  const { reachServer } = await import("../../database/server.js");
  const { runReadOnly } = await import("../../database/read-only-sql.js");
  const server = await reachServer(readFlags(DATABASE_FLAGS, location));
  try {
    let printer: Printer | undefined;
    for await (const { columns, rows } of runReadOnly(server.url, source, timeoutMs)) {
      printer ??= new Printer(format, columns);
      await printer.print(rows);
    }
    await printer?.end();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "EPIPE") throw cause;
    const advice = /statement timeout/.test(messageOf(cause)) ? " Pass a longer --timeout." : "";
    throw new Error(`The statement failed on the database ${server.location}: ${messageOf(cause)}.${advice}`, {
      cause,
    });
  } finally {
    await server.release();
  }
}
