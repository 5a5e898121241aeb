import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { messageOf, printable } from "@logferry/logging/internal";
import type { Command } from "commander";
import { isObject } from "../../values/json.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint } from "../flags.js";
import { print, printMessage } from "../output/terminal.js";

/** Adds `logferry export`. */
export function addExport(program: Command): void {
  const command = program
    .command("export")
    .description("print the saved searches, dashboards, receivers and alerts, as JSON for apply");
  withEndpoint(command).action(async (flags: EndpointFlags) => {
    const lines = JSON.stringify(await new Api(flags).call("GET /definitions"), null, 2).split("\n");
    await print(`${lines.map(printable).join("\n")}\n`);
  });
}

/** Adds `logferry apply`. */
export function addApply(program: Command): void {
  const command = program
    .command("apply")
    .description("add or replace the definitions in a file from export, in one transaction")
    .argument("<file>", "the JSON file, or - for standard input");
  withEndpoint(command).action(async (path: string, flags: EndpointFlags) => {
    const { applied } = await new Api(flags).call("POST /definitions", await readDocument(path));
    const counts = Object.entries(applied).map(([name, count]) => `${name}: ${count}`);
    printMessage(counts.length > 0 ? `Applied ${counts.join(", ")}.` : "The file defines nothing.");
  });
}

async function readDocument(path: string): Promise<object> {
  const bytes = await (path === "-" ? buffer(process.stdin) : readFile(path));
  // PowerShell's > writes UTF-16. The decoder drops a byte order mark.
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  try {
    return (
      JSON.parse(text, (key, value) =>
        key === "receivers" && Array.isArray(value) ? value.map(withVariables) : value,
      ) ?? []
    );
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw new Error(`${path === "-" ? "The input" : path} is not JSON: ${messageOf(cause)}.`, { cause });
  }
}

/** Expands environment variables in a receiver's settings, so that the file does not have to contain secrets. */
function withVariables(receiver: unknown): unknown {
  if (!isObject(receiver)) return receiver;
  const fill = (_: string, name: string) => {
    const value = process.env[name];
    if (!value) throw new Error(`The file names the variable ${name}, which is not set.`);
    return value;
  };
  const settings = Object.entries(receiver).map(([key, value]) => [
    key,
    typeof value === "string" ? value.replace(/\$\{(\w+)\}/g, fill) : value,
  ]);
  return Object.fromEntries(settings);
}
