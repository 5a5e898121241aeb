import type { Command } from "commander";
import { describeRule } from "../../ingest-rules/describe-rule.js";
import { PRESETS } from "../../ingest-rules/finders.js";
import { Api } from "../api.js";
import { type EndpointFlags, subcommandsOf, withFormat } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { print, printMessage } from "../output/terminal.js";

type AddFlags = EndpointFlags & { tenant?: string };
type MaskFlags = AddFlags & { key?: string[]; pattern?: string[]; preset?: string[]; service?: string };

const TENANT = ["--tenant <name>", "the tenant that the rule applies to (default: the token's tenant)"] as const;

/** Adds `logferry rule`. */
export function addRule(program: Command): void {
  const rule = program.command("rule").description("manage ingest rules, which drop or mask records as they arrive");
  const subcommand = subcommandsOf(rule);

  withFormat(subcommand("list", "list the rules, and how many records each has matched")).action(list);

  subcommand("drop", "drop the records that match a query")
    .argument("<query...>", "the records to drop, such as 'service:nginx path:/healthz'")
    .option(...TENANT)
    .action((words: string[], flags: AddFlags) => add(flags, { action: "drop", q: words.join(" ") }));

  subcommand("mask", "mask secrets in messages, attributes and resources")
    .option(
      "--preset <names>",
      `built-in patterns to mask, separated by commas: ${Object.keys(PRESETS).join(", ")}`,
      addNames,
    )
    .option("--key <keys>", "keys or dotted paths to mask, separated by commas", addNames)
    .option("--pattern <regex>", "a regular expression to mask, in RE2 syntax; can be repeated", addText)
    .option("--service <name>", "only in this service (default: every service)")
    .option(...TENANT)
    .action((flags: MaskFlags) => {
      const { key: keys, pattern: patterns, preset: presets, service } = flags;
      return add(flags, { action: "mask", keys, patterns, presets, service });
    });

  subcommand("remove", "remove a rule")
    .alias("rm")
    .argument("<id>", 'the id of the rule, from "logferry rule list"')
    .action(async (id: string, flags: EndpointFlags) => {
      await new Api(flags).call("DELETE /rules/:id", { id });
      printMessage(`Removed the rule ${id}.`);
    });
}

async function list(flags: EndpointFlags & { format: Format }): Promise<void> {
  const { rules } = await new Api(flags).call("GET /rules");
  if (flags.format !== "table") return printObjects(flags.format, [], rules);
  if (rules.length === 0)
    return printMessage('There are no ingest rules. "logferry rule --help" shows how to add one.');
  const shown = rules.map((rule) => ({ ...rule, what: describeRule(rule) }));
  await printObjects("table", ["id", "tenant", "records", "action", "what"], shown);
}

async function add(flags: AddFlags, definition: object): Promise<void> {
  const rule = await new Api(flags).call("POST /rules", { ...definition, tenant: flags.tenant });
  await print(`${rule.id}\n`);
  printMessage(
    `From now on, the tenant ${rule.tenant} ${rule.action}s ${describeRule(rule)}. Stored entries are not changed.`,
  );
}

function addText(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function addNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((name) => name.trim())];
}
