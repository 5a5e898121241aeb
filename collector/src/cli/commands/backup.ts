import { statSync } from "node:fs";
import type { Writable } from "node:stream";
import type { Command } from "commander";
import type { Totals } from "../../backup/totals.js";
import { readFlags } from "../../config/options.js";
import type { Database } from "../../database/database.js";
import { DATABASE_FLAGS, type DatabaseLocation } from "../../database/flags.js";
import { describeBytes } from "../../values/bytes.js";
import { withFlags } from "../flags.js";
import { ProgressLine } from "../output/progress.js";
import { printMessage } from "../output/terminal.js";
import { describeTotals } from "../output/totals.js";

/** Adds `logferry backup`. */
export function addBackup(program: Command): void {
  const command = program
    .command("backup")
    .description("save the whole store to one file, also while a collector runs")
    .argument("<file>", "the file to write, or - for standard output");
  withFlags(command, DATABASE_FLAGS).action(backup);
}

async function backup(path: string, location: DatabaseLocation): Promise<void> {
  if (path === "-" && process.stdout.isTTY) throw new Error("A backup is not text. Name a file, or use a pipe.");
  const { reachServer } = await import("../../database/server.js");
  const { withDatabase } = await import("../with-database.js");
  const { writeAtomically } = await import("../../backup/destination.js");
  const { writeBackup } = await import("../../backup/write-backup.js");

  const progress = new ProgressLine();
  const show = (totals: Totals) => progress.update(() => `Saving: ${describeTotals(totals)}`);
  const save = (database: Database) => {
    const write = (output: Writable) => writeBackup(database, output, show);
    return path === "-" ? write(process.stdout) : writeAtomically(path, write);
  };
  const reach = () => reachServer(readFlags(DATABASE_FLAGS, location));
  const saving = withDatabase(reach, "Cannot back up the database", save);
  const { totals, usesClickHouse } = await saving.finally(() => progress.clear());

  const destination = path === "-" ? "" : ` to ${path} (${describeBytes(statSync(path).size)})`;
  printMessage(`Saved ${describeTotals(totals)}, the stats and the settings${destination}.`);
  if (usesClickHouse) {
    printMessage(
      "The entries, spans, metric points and stats that are in ClickHouse are not in it. Use ClickHouse's BACKUP for those.",
    );
  }
}
