import type { Command } from "commander";
import { TAIL_QUERY } from "../../live/tails.js";
import { Api } from "../api.js";
import { type EndpointFlags, filterOf, withEndpoint, withFilter, withFormat } from "../flags.js";
import { assertStreamable, follow } from "../follow.js";
import { entryPrinter } from "../output/entries.js";
import type { Format } from "../output/printer.js";

const { after: _, ...PARAMETERS } = TAIL_QUERY;

/** Adds `logferry tail`. */
export function addTail(program: Command): void {
  const command = program.command("tail").description("print entries as they arrive");
  withEndpoint(withFormat(withFilter(command, PARAMETERS))).action(tail);
}

async function tail(words: string[], flags: EndpointFlags & { format: Format }): Promise<void> {
  assertStreamable(flags.format);
  const printer = entryPrinter(flags.format);
  for await (const entry of follow(new Api(flags), filterOf(words, flags, PARAMETERS))) await printer.print([entry]);
}
