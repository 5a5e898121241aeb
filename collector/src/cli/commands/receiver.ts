import type { Command } from "commander";
import { RECEIVER } from "../../alerts/receivers/receivers.js";
import { Api } from "../api.js";
import { type EndpointFlags, parametersOf, subcommandsOf, withFormat, withParameters } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { printMessage } from "../output/terminal.js";

type Flags = EndpointFlags & { format: Format; bearer?: string };

// --url and --token are the collector's.
const { name: _name, type: TYPE, url: _url, token: TOKEN, ...SETTINGS } = RECEIVER;

/** Adds `logferry receiver`. */
export function addReceiver(program: Command): void {
  const subcommand = subcommandsOf(program.command("receiver").description("say where the notices of alerts go"));

  withFormat(subcommand("list", "list the receivers, without their secrets")).action(async (flags: Flags) => {
    const { receivers } = await new Api(flags).call("GET /receivers");
    if (receivers.length === 0 && flags.format === "table")
      return printMessage('There are no receivers. "logferry receiver add --help" shows how to add one.');
    await printObjects(flags.format, ["name", "type", "host", "unsent", "error"], receivers);
  });

  withParameters(subcommand("add", "add a receiver, or replace the one of that name"), SETTINGS)
    .argument("<name>")
    .argument("<type>", TYPE?.description)
    .argument("[address]", "its URL, or smtp://user:password@host:587 for e-mail")
    .option("--bearer <token>", TOKEN?.description)
    .action(async (name: string, type: string, url: string | undefined, flags: Flags) => {
      const input = { name, type, url, token: flags.bearer, ...parametersOf(flags, SETTINGS) };
      const { host } = await new Api(flags).call("POST /receivers", input);
      printMessage(`${name} sends to ${host}. Try it with: logferry receiver test "${name}"`);
    });

  subcommand("test", "send a receiver a test notice")
    .argument("<name>")
    .action(async (name: string, flags: Flags) => {
      const { error } = await new Api(flags).call("POST /receivers/:name/test", { name });
      if (error) throw new Error(error);
      printMessage(`${name} took the notice.`);
    });

  subcommand("remove", "remove a receiver that no alert uses")
    .alias("rm")
    .argument("<name>")
    .action(async (name: string, flags: Flags) => {
      await new Api(flags).call("DELETE /receivers/:name", { name });
      printMessage(`Removed the receiver ${name}.`);
    });
}
