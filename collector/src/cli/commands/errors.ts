import { printable } from "@logferry/logging/internal";
import type { Command } from "commander";
import { ERRORS_QUERY } from "../../error-groups/error-groups.js";
import { FILTER } from "../../query/filter.js";
import { counted } from "../../values/text.js";
import { Api } from "../api.js";
import {
  type EndpointFlags,
  filterOf,
  parametersOf,
  subcommandsOf,
  withFilter,
  withFormat,
  withParameters,
} from "../flags.js";
import { sparkline } from "../output/charts.js";
import { type Format, printObjects } from "../output/printer.js";
import { paint, print, printMessage, printNoMatch } from "../output/terminal.js";

type Flags = EndpointFlags & { format: Format; from?: string };

const { id: _, ...PARAMETERS } = ERRORS_QUERY;
const RANGE = { from: FILTER.from, to: FILTER.to };
const GROUP_ID_HELP = 'the id of the group, from "logferry errors list"';
const STATUS_COMMANDS = {
  resolve: {
    status: "resolved",
    description: "mark a group as fixed, so that it counts as regressed if it occurs again",
  },
  ignore: { status: "ignored", description: "stop a group from triggering alerts" },
  reopen: { status: "open", description: "undo resolve or ignore" },
};

/** Adds `logferry errors`. */
export function addErrors(program: Command): void {
  const subcommand = subcommandsOf(
    program.command("errors").description("print errors, grouped by the bug that they come from"),
  );
  withFormat(
    withFilter(subcommand("list", "list the groups, the largest first"), PARAMETERS, "service:billing"),
  ).action(list);
  withParameters(subcommand("show", "print a group's latest error, with its stack"), RANGE)
    .argument("<id>", GROUP_ID_HELP)
    .action(show);
  for (const [name, { status, description }] of Object.entries(STATUS_COMMANDS)) {
    subcommand(name, description)
      .argument("<id>", GROUP_ID_HELP)
      .action((id: string, flags: Flags) => setStatus(id, status, flags));
  }
}

/** Groups are not stored, so the collector accepts any id. Warn if this one looks mistyped. */
async function setStatus(id: string, status: string, flags: Flags): Promise<void> {
  const api = new Api(flags);
  await api.call("POST /errors/:id", { id, status });
  printMessage(`The group ${id} is ${status}.`);
  const recent = await api.call("GET /errors", { id, from: "7d" }).catch(() => undefined);
  if (recent?.total === 0 && !recent.truncated) printMessage("It has no error in the last 7 days, so check its id.");
}

async function list(words: string[], flags: Flags): Promise<void> {
  const { groups, total, truncated } = await new Api(flags).call("GET /errors", filterOf(words, flags, PARAMETERS));
  if (flags.format !== "table") return printObjects(flags.format, ["id", "title"], groups);
  if (groups.length === 0) return printNoMatch(flags);
  const rows = groups.map((group) => ({
    ...group,
    trend: sparkline(group.trend),
    last_seen: group.last_seen.slice(0, 19),
    services: group.services.join(", "),
  }));
  await printObjects("table", ["id", "status", "count", "trend", "last_seen", "services", "title"], rows);
  if (total > groups.length) printMessage(`There are ${counted(total, "group")}. Raise --limit to see more.`);
  if (truncated) printMessage("The range has too many different errors, so the oldest are left out.");
}

async function show(id: string, flags: Flags): Promise<void> {
  const [group] = (await new Api(flags).call("GET /errors", { ...parametersOf(flags, RANGE), id })).groups;
  if (!group) throw new Error(`The range has no error of the group ${id}. Look further back with --from.`);
  const { title, status, count, first_seen, last_seen, services, versions, example, stack } = group;
  const lines = [
    `${status}, ${counted(count, "time")} from ${first_seen} to ${last_seen}`,
    `in ${services.join(", ")}${versions.length > 0 ? `, version ${versions.join(", ")}` : ""}`,
    "",
    ...(stack ?? example?.message ?? "").split(/\r?\n/),
  ];
  await print(`${paint("bold", printable(title))}\n${lines.map(printable).join("\n")}\n`);
  if (example?.trace_id) printMessage(`Its trace: logferry trace ${example.trace_id}`);
}
