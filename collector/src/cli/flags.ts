import { checkOption } from "@logferry/logging/internal";
import { TelemetryClient } from "@logferry/telemetry";
import { type Command, Option } from "commander";
import type { Flag } from "../config/flag.js";
import { variableOf } from "../config/options.js";
import { moment } from "../parameters/moment.js";
import type { ParameterTable } from "../parameters/parameters.js";
import { FORMATS } from "./output/printer.js";

/** The flags of every command that talks to a collector. */
export interface EndpointFlags {
  url?: string;
  token?: string;
  ca?: string;
}

// Aliases: shorter names for the most used parameters, and the names that other tools use.
const ALIASES: Record<string, string> = { source_name: "service", granularity: "by", receivers: "receiver" };
const TIME_ALIASES: Record<string, string> = { from: "since", to: "until" };

/** Adds `--url`, `--token` and `--ca`. */
export function withEndpoint(command: Command): Command {
  return command
    .option("--url <url>", "the collector's URL (default: LOGFERRY_URL, or http://127.0.0.1:4318)")
    .option("--token <token>", "the token to authenticate with (default: LOGFERRY_TOKEN)")
    .option("--ca <file>", "the certificate of a private CA to trust (default: LOGFERRY_CA)");
}

/** Runs some work with a client of the collector that the flags name. */
export async function withClient<Result>(
  { url, token, ca }: EndpointFlags,
  work: (client: TelemetryClient) => Promise<Result>,
): Promise<Result> {
  // The collector enforces its own query timeout, so the client's is very long.
  const client = new TelemetryClient({ url, token, ca, timeoutMs: 3_600_000 });
  return work(client).finally(() => client.close());
}

/** Returns a function that adds a subcommand which talks to a collector. The one named `list` is the default. */
export function subcommandsOf(parent: Command): (name: string, description: string) => Command {
  return (name, description) =>
    withEndpoint(parent.command(name, { isDefault: name === "list" }).description(description));
}

/** Adds `--format`. */
export function withFormat(command: Command): Command {
  return command.addOption(new Option("--format <format>", "the output format").choices(FORMATS).default("table"));
}

/** Adds flags that are validated as they are parsed, so that an error names the flag. */
export function withFlags(command: Command, flags: Record<string, Flag<unknown>>, { variables = true } = {}): Command {
  for (const [name, { type, argument, help, repeats }] of Object.entries(flags)) {
    const flag = `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
    const option = new Option(
      argument ? `${flag} <${argument}>` : flag,
      variables ? `${help} [${variableOf(name)}]` : help,
    );
    const check = (value: string, earlier: string | undefined) => {
      checkOption(flag, value, type);
      return repeats && earlier ? `${earlier},${value}` : value;
    };
    command.addOption(argument ? option.argParser(check) : option);
  }
  return command;
}

/** Adds a flag for each of an operation's parameters: `--min-level` for `min_level`. */
export function withParameters(command: Command, parameters: ParameterTable): Command {
  for (const [name, { type, description }] of Object.entries(parameters)) {
    const other = (type === moment ? TIME_ALIASES : ALIASES)[name];
    const alias = other ? `--${other}, ` : "";
    command.option(`${alias}--${name.replaceAll("_", "-")} <value>`, description);
  }
  return command;
}

/** Returns the values of the flags that `withParameters` added, by parameter name. The collector validates them. */
export function parametersOf(flags: object, parameters: ParameterTable): Record<string, string> {
  const given = Object.entries(flags).map(([name, value]) => [name.replace(/[A-Z]/g, "_$&").toLowerCase(), value]);
  return Object.fromEntries(given.filter(([name]) => name in parameters));
}

/** The values of the flags that `withFlags` added. */
export function pick(values: object, flags: object): object {
  return Object.fromEntries(Object.entries(values).filter(([name]) => name in flags));
}

/** Adds a query as the command's arguments, and a flag for each of the other parameters. */
export function withFilter(
  command: Command,
  { q: _, ...parameters }: ParameterTable,
  example = 'level>=warn service:billing "timed out"',
): Command {
  const help = `a query such as '${example}'; put -- before one that starts with a hyphen`;
  return withParameters(command.argument("[query...]", help), parameters);
}

/** The values of what `withFilter` added. */
export function filterOf(words: readonly string[], flags: object, parameters: ParameterTable): Record<string, string> {
  return { ...parametersOf(flags, parameters), q: words.join(" ") };
}
