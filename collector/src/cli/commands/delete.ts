import { createInterface } from "node:readline/promises";
import type { Command } from "commander";
import { DELETION_FILTER } from "../../retention/deletion.js";
import { counted } from "../../values/text.js";
import { Api } from "../api.js";
import { type EndpointFlags, filterOf, withEndpoint, withFilter } from "../flags.js";
import { printSample } from "../output/preview.js";
import { printMessage } from "../output/terminal.js";

type DeleteFlags = EndpointFlags & { from?: string; all?: boolean; yes?: boolean };

/** Adds `logferry delete`. */
export function addDelete(program: Command): void {
  const command = program
    .command("delete")
    .description("permanently delete entries, after showing their count and a sample");
  withFilter(command, DELETION_FILTER)
    .option("--all", "with no query, delete every entry in the range")
    .option("--yes", "delete without asking for confirmation");
  withEndpoint(command).action(deleteEntries);
}

async function deleteEntries(words: string[], flags: DeleteFlags): Promise<void> {
  if (!flags.from) throw new Error("Say how far back to delete, with --from: an age such as 30d, or a date.");
  const api = new Api(flags);
  const filter = { ...filterOf(words, flags, DELETION_FILTER), all: flags.all };
  const preview = await api.call("POST /logs/delete", filter);
  const { from, to, count } = preview;
  const namesNoField = words.length > 0 && !words.some((word) => /[:=<>]/.test(word));
  if (namesNoField)
    printMessage("Only the messages were searched. For a value in an attribute, such as a stack, name its field.");
  if (count === 0) return printMessage(`No entries match from ${from} to ${to}.`);
  await printSample(preview);
  printMessage(`${counted(count, "entry matches", "entries match")} from ${from} to ${to}.`);
  if (!flags.yes && !process.stdin.isTTY) return printMessage("Nothing was deleted. Pass --yes to delete them.");
  if (!flags.yes && !(await askToConfirm("Delete them permanently? [y/N] ")))
    return printMessage("Nothing was deleted.");
  // Delete the range that was shown, however long the confirmation took.
  const result = await api.call("POST /logs/delete", { ...filter, from, to, confirm: true });
  printMessage(`Deleted ${counted(result.count, "entry", "entries")}.`);
}

async function askToConfirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  terminal.on("SIGINT", () => process.kill(process.pid, "SIGINT"));
  const answer = await terminal.question(question).finally(() => terminal.close());
  return /^y(es)?$/i.test(answer.trim());
}
