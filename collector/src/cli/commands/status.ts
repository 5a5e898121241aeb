import { printable } from "@logferry/logging/internal";
import type { Command } from "commander";
import type { Status } from "../../query/status.js";
import { describeDays } from "../../store/retention.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint, withFormat } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { print } from "../output/terminal.js";

const UNITS = ["bytes", "kB", "MB", "GB", "TB"];

/** Adds `logferry status`. */
export function addStatus(program: Command): void {
  withEndpoint(withFormat(program.command("status").description("print how much is stored"))).action(status);
}

async function status(flags: EndpointFlags & { format: Format }): Promise<void> {
  const found = await new Api(flags).call<Status>("GET", "status");
  if (flags.format !== "table") return printObjects(flags.format, [], [found]);
  const lines = {
    engine: found.engine,
    entries: found.entries.toLocaleString("en"),
    "unsealed entries": found.unsealed_entries.toLocaleString("en"),
    disk: describeBytes(found.bytes),
    "oldest entry": found.oldest_entry ?? "none",
    retention: describeDays(found.retention_days ?? Infinity),
  };
  for (const [name, value] of Object.entries(lines)) await print(`${name.padEnd(18)}${value}\n`);
  for (const { task, since, reason } of found.failing_upkeep) {
    await print(`${"failing".padEnd(18)}${printable(`${task}, since ${since}. ${reason ?? ""}`).trimEnd()}\n`);
  }
}

function describeBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), UNITS.length - 1);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}
