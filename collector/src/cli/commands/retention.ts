import type { Command } from "commander";
import type { RemovalPreview } from "../../retention/schemas.js";
import { describeDays } from "../../store/retention.js";
import { counted } from "../../values/text.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint, withFormat } from "../flags.js";
import { printSample } from "../output/preview.js";
import { type Format, printObjects } from "../output/printer.js";
import { print, printMessage } from "../output/terminal.js";

type ChangeFlags = EndpointFlags & { dryRun?: boolean };
type SetFlags = ChangeFlags & { keep: string; tenant?: string };

const DRY_RUN = ["--dry-run", "change nothing, and show which entries would then be removed"] as const;

/** Adds `logferry retention`. */
export function addRetention(program: Command): void {
  const retention = program
    .command("retention")
    .description("manage retention rules, which keep some entries for a shorter or longer time");
  withEndpoint(
    withFormat(retention.command("list", { isDefault: true }).description("list the retention rules")),
  ).action(list);
  withEndpoint(retention.command("set").alias("add").description("add a rule, or change its period"))
    .argument(
      "[query...]",
      "the entries that the rule applies to (default: all that no other rule matches, and also spans and metric points)",
    )
    .requiredOption("--keep <days>", "how long to keep them, such as 3d, 2w, 1y or forever")
    .option("--tenant <name>", "the tenant that the rule applies to (default: the token's tenant)")
    .option(...DRY_RUN)
    .action(set);
  withEndpoint(
    retention
      .command("remove")
      .alias("rm")
      .description("remove a rule, which lets the entries that only it keeps expire"),
  )
    .argument("<id>", 'the id of the rule, from "logferry retention list"')
    .option(...DRY_RUN)
    .action(remove);
}

async function list(flags: EndpointFlags & { format: Format }): Promise<void> {
  const { default_days, rules } = await new Api(flags).call("GET /retention");
  if (flags.format !== "table") return printObjects(flags.format, [], rules);
  const shown = rules.map((rule) => ({ ...rule, kept: periodOf(rule), query: rule.query || "(everything else)" }));
  if (rules.length > 0) await printObjects("table", ["id", "tenant", "kept", "query"], shown);
  printMessage(`Entries that match no rule are kept ${periodOf({ days: default_days })}.`);
}

async function set(words: string[], flags: SetFlags): Promise<void> {
  const q = words.join(" ");
  // An unset shell variable must not turn a rule for some entries into a rule for all of them.
  if (words.length > 0 && q.trim() === "") throw new Error("The query is empty. For all entries, leave it out.");
  const input = { q, keep: flags.keep, tenant: flags.tenant, dry_run: flags.dryRun };
  const change = await new Api(flags).call("POST /retention", input);
  if (change.dry_run) return showDryRun(change);
  const { id, tenant, query } = change.rule;
  await print(`${id}\n`);
  printMessage(
    `In the tenant ${tenant}, ${query ? `entries that match ${query} are` : "everything else is"} kept ${periodOf(change.rule)}.`,
  );
}

async function remove(id: string, flags: ChangeFlags): Promise<void> {
  const change = await new Api(flags).call("DELETE /retention/:id", { id, dry_run: flags.dryRun });
  if (change.dry_run) return showDryRun(change);
  printMessage(`Removed the rule ${id}.`);
}

async function showDryRun(preview: RemovalPreview): Promise<void> {
  await printSample(preview);
  printMessage(`${counted(preview.count, "entry", "entries")} would be removed now. Nothing was changed.`);
}

function periodOf({ days }: { days: number | null }): string {
  return describeDays(days ?? Infinity);
}
