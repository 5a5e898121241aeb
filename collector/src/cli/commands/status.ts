import { printable } from "@logferry/logging/internal";
import type { Command } from "commander";
import { describeForecast } from "../../disk/describe-forecast.js";
import type { DiskStatus, Status } from "../../disk/schemas.js";
import { sumByService, sumUsage, type UsageSum } from "../../disk/usage.js";
import { describeDays } from "../../store/retention.js";
import { describeBytes } from "../../values/bytes.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint, withFormat } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { print } from "../output/terminal.js";

type Line = [name: string, value: string];

const SHOWN_ROWS = 10;

/** Adds `logferry status`. */
export function addStatus(program: Command): void {
  const command = program.command("status").description("print how much is stored, and when the disk will be full");
  withEndpoint(withFormat(command.option("--all", "list every day and service (default: ten of each)"))).action(status);
}

async function status(flags: EndpointFlags & { format: Format; all?: boolean }): Promise<void> {
  const found = await new Api(flags).call("GET /status");
  if (flags.format !== "table") return printObjects(flags.format, [], [found]);
  const lines: Line[] = [
    ["engine", found.engine],
    ["entries", found.entries.toLocaleString("en")],
    ["unsealed entries", found.unsealed_entries.toLocaleString("en")],
    ["disk", describeBytes(found.bytes)],
    ["oldest entry", found.oldest_entry ?? "none"],
    ["retention", describeDays(found.retention_days ?? Infinity)],
    ...(found.disk ? diskLines(found.disk) : []),
    ...maintenanceLines(found),
  ];
  for (const [name, value] of lines) await print(`${name.padEnd(18)}${printable(value)}\n`);
  const shown = flags.all ? Infinity : SHOWN_ROWS;
  await printSums("day", sumUsage(found.usage, ({ day }) => day).reverse(), shown);
  await printSums("service", sumByService(found.usage), shown);
}

function diskLines(disk: DiskStatus): Line[] {
  const { used_bytes, signal_bytes, limit_bytes, free_bytes, bytes_per_day, shortage } = disk;
  const lines: Line[] = [
    ["whole store", `${describeBytes(used_bytes)}, with ${describeBytes(signal_bytes)} of spans and metrics`],
  ];
  if (limit_bytes !== null) lines.push(["limit", describeBytes(limit_bytes)]);
  if (free_bytes !== null) lines.push(["free on volume", describeBytes(free_bytes)]);
  lines.push(["growth", `${describeBytes(bytes_per_day)} a day`], ["full", describeForecast(disk)]);
  if (shortage !== null) lines.push(["writes refused", shortage]);
  return lines;
}

function maintenanceLines({ failing_upkeep }: Status): Line[] {
  if (failing_upkeep.length === 0) return [["maintenance", "ok"]];
  return failing_upkeep.map(({ task, since, reason }) => [
    "failing",
    `${task}, since ${since}. ${reason ?? ""}`.trimEnd(),
  ]);
}

async function printSums(heading: string, sums: readonly UsageSum<string | null>[], shown: number): Promise<void> {
  if (sums.length === 0) return;
  const rows = sums
    .slice(0, shown)
    .map(({ key, entries, bytes }) => ({ [heading]: key ?? "(others)", entries, disk: describeBytes(bytes) }));
  await print("\n");
  await printObjects("table", [heading, "entries", "disk"], rows);
  if (sums.length > shown) await print(`and ${sums.length - shown} more, which --all lists\n`);
}
