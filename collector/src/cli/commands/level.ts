import type { Command } from "commander";
import { counted } from "../../values/text.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint, withFormat } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { printMessage } from "../output/terminal.js";

type LevelFlags = EndpointFlags & { format: Format; service?: string; for?: string };

/** Adds `logferry level`. */
export function addLevel(program: Command): void {
  const command = program
    .command("level")
    .description("temporarily change a channel's level in running services, or list the changes")
    .argument("[channel]", 'the channel to change, or "*" for the root')
    .argument(
      "[level]",
      "trace, debug, info, warn, error, fatal or silent, or reset to undo a change; omit it to list the changes",
    )
    .option("--service <name>", "only this service (default: every service)")
    .option("--for <time>", "how long the change lasts, up to 7d (default: 15m)");
  withEndpoint(withFormat(command)).action(level);
}

async function level(channel: string | undefined, wanted: string | undefined, flags: LevelFlags): Promise<void> {
  const [api, { service }] = [new Api(flags), flags];
  if (wanted === undefined) {
    const { levels } = await api.call("GET /levels");
    const shown = levels.filter(
      (each) => each.channel === (channel ?? each.channel) && each.service === (service ?? each.service),
    );
    await printObjects(flags.format, ["channel", "service", "level", "expires_at", "set_by"], shown);
  } else if (wanted === "reset") {
    const { cleared } = await api.call("DELETE /levels", { channel, service });
    if (!cleared)
      throw new Error(
        `The level of ${channel} has not been changed for ${service ?? "every service"}. "logferry level" lists the changes.`,
      );
    printMessage(`The level of ${channel} is back to what the services configure.`);
  } else {
    const stored = await api.call("POST /levels", { channel, level: wanted, service, for: flags.for });
    const { clients } = await api.call("GET /clients");
    const reached = clients.filter(
      (client) => client.remote_levels && client.source_name === (service ?? client.source_name),
    );
    printMessage(
      `${channel} is at ${stored.level} until ${stored.expires_at}, in ${counted(reached.length, "connected client")} and any that connect meanwhile.`,
    );
  }
}
