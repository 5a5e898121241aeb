import type { Command } from "commander";
import { RECEIVER } from "../../alerts/receivers/receivers.js";
import { Api } from "../api.js";
import { type EndpointFlags, parametersOf, subcommandsOf, withFormat, withParameters } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { printMessage } from "../output/terminal.js";

type Flags = EndpointFlags & { format: Format; bearer?: string };

// The flags --url and --token refer to the collector, so a receiver's are given as [address] and --bearer.
const { name: _name, type: TYPE, url: _url, token: TOKEN, ...SETTINGS } = RECEIVER;

/** Adds `logferry receiver`. */
export function addReceiver(program: Command): void {
  const subcommand = subcommandsOf(
    program.command("receiver").description("manage the receivers that alert notifications are sent to"),
  );

  withFormat(subcommand("list", "list the receivers, without their secrets")).action(async (flags: Flags) => {
    const { receivers } = await new Api(flags).call("GET /receivers");
    if (receivers.length === 0 && flags.format === "table")
      return printMessage('There are no receivers. "logferry receiver add --help" shows how to add one.');
    await printObjects(flags.format, ["name", "type", "host", "unsent", "error"], receivers);
  });

  withParameters(subcommand("add", "add a receiver, or replace the one with the same name"), SETTINGS)
    .argument("<name>", "the receiver's name, which alerts refer to")
    .argument("<type>", TYPE?.description)
    .argument("[address]", "the receiver's URL, or smtp://user:password@host:587 for e-mail")
    .option("--bearer <token>", TOKEN?.description)
    .action(async (name: string, type: string, url: string | undefined, flags: Flags) => {
      const input = { name, type, url, token: flags.bearer, ...parametersOf(flags, SETTINGS) };
      const { host } = await new Api(flags).call("POST /receivers", input);
      printMessage(`${name} sends to ${host}. Try it with: logferry receiver test "${name}"`);
    });

  subcommand("test", "send a receiver a test notification")
    .argument("<name>", "the receiver's name or id")
    .action(async (name: string, flags: Flags) => {
      const { error } = await new Api(flags).call("POST /receivers/:name/test", { name });
      if (error) throw new Error(error);
      printMessage(`${name} accepted the test notification.`);
    });

  subcommand("remove", "remove a receiver that no alert uses")
    .alias("rm")
    .argument("<name>", "the receiver's name or id")
    .action(async (name: string, flags: Flags) => {
      await new Api(flags).call("DELETE /receivers/:name", { name });
      printMessage(`Removed the receiver ${name}.`);
    });
}
