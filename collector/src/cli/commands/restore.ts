import type { Command } from "commander";
import type { Totals } from "../../backup/totals.js";
import { COLLECTOR_FLAGS, readFlags } from "../../config/options.js";
import { DATABASE_FLAGS, type DatabaseLocation } from "../../database/flags.js";
import { describeDays, keptSince } from "../../store/retention.js";
import { now, toIso } from "../../time/micros.js";
import { describeBytes } from "../../values/bytes.js";
import { withFlags } from "../flags.js";
import { ProgressLine } from "../output/progress.js";
import { printMessage } from "../output/terminal.js";
import { describeTotals } from "../output/totals.js";

type RestoreFlags = DatabaseLocation & { retention?: string; check?: boolean };

const RETENTION = { ...COLLECTOR_FLAGS.retention, help: "how long entries are kept (default: as the backup says)" };

/** Adds `logferry restore`. */
export function addRestore(program: Command): void {
  const command = program
    .command("restore")
    .description("load a backup into an empty store; run it again if it was interrupted")
    .argument("<file>", 'a file that "logferry backup" wrote');
  withFlags(withFlags(command, DATABASE_FLAGS), { retention: RETENTION }, { variables: false })
    .option("--check", "only check that the file is intact")
    .action(restore);
}

async function restore(path: string, { retention, check, ...location }: RestoreFlags): Promise<void> {
  const { tooNew, verifyBackup } = await import("../../backup/backup-file.js");
  const { latestVersion } = await import("../../database/migrate.js");
  const progress = new ProgressLine();
  const showBytes = (bytes: number) => progress.update(() => `Checking: ${describeBytes(bytes)}`);
  const backup = await verifyBackup(path, showBytes).finally(() => progress.clear());
  const { created_at, schema } = backup.header;
  if (schema > latestVersion()) throw tooNew(path, backup.header);
  if (check) return printMessage(`${path} is an intact backup, taken at ${created_at}.`);

  const { reachServer } = await import("../../database/server.js");
  const { withDatabase } = await import("../with-database.js");
  const { restoreBackup } = await import("../../backup/restore-backup.js");
  const reach = () => reachServer(readFlags(DATABASE_FLAGS, location), { create: true });
  const options = {
    rowsDays: RETENTION.type.parse(retention),
    onProgress: (totals: Totals, share: number) =>
      progress.update(() => `Restoring, ${Math.floor(share * 100)}%: ${describeTotals(totals)}`),
  };
  const restored = await withDatabase(reach, "Cannot restore into the database", (database) =>
    restoreBackup(database, path, backup, options),
  ).finally(() => progress.clear());

  printMessage(
    `Restored ${describeTotals(restored.totals)}, the stats and the settings, as they were at ${created_at}.`,
  );
  const days = restored.retention.rowsDays;
  if (keptSince(days, now()) > keptSince(days, Date.parse(created_at) * 1000)) {
    const since = toIso(keptSince(days, now())).slice(0, 10);
    printMessage(
      `Entries are kept ${describeDays(days)}, so any from before ${since} will now expire. To keep them, restore into a new store with --retention.`,
    );
  }
}
