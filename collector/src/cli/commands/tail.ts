import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError, type LogEntry } from "@logferry/telemetry";
import { Backoff } from "@logferry/telemetry/internal";
import type { Command } from "commander";
import { TAIL_QUERY } from "../../live/tails.js";
import { Api } from "../api.js";
import { type EndpointFlags, filterOf, withEndpoint, withFilter, withFormat } from "../flags.js";
import { entryPrinter } from "../output/entries.js";
import type { Format } from "../output/printer.js";
import { tell } from "../output/terminal.js";

const { after: _, ...PARAMETERS } = TAIL_QUERY;
// Three of the collector's heartbeats.
const SILENCE_MS = 30_000;

/** Adds `logferry tail`. */
export function addTail(program: Command): void {
  const command = program.command("tail").description("print entries as they arrive");
  withEndpoint(withFormat(withFilter(command, PARAMETERS))).action(
    async (words: string[], flags: EndpointFlags & { format: Format }) => {
      if (flags.format === "json")
        throw new Error("A tail has no end, so it cannot be one JSON document. Pass --format jsonl.");
      const printer = entryPrinter(flags.format);
      for await (const entry of follow(new Api(flags), filterOf(words, flags, PARAMETERS)))
        await printer.print([entry]);
    },
  );
}

/** Never ends. Once it has been connected, it reconnects and resumes whenever that may help. */
async function* follow(api: Api, query: object): AsyncGenerator<LogEntry> {
  const backoff = new Backoff();
  let after: string | undefined;
  for (let outage = false; ; await sleep(backoff.next())) {
    try {
      const response = await api.open("GET", "tail", { ...query, after });
      response.setTimeout(SILENCE_MS, () => response.destroy());
      tell(outage ? "Connected again." : "Waiting for entries.");
      outage = false;
      backoff.reset();
      const lines = createInterface({ input: response });
      response.on("close", () => lines.close());
      let event: Record<string, string> = {};
      for await (const line of lines) {
        const [, name, value = ""] = /^(\w+): (.*)$/s.exec(line) ?? [];
        if (name) event[name] = value;
        if (line !== "") continue;
        if (event.event === "gap") tell(JSON.parse(event.data ?? "{}").message);
        else if (event.data) yield parseJson(event.data) as LogEntry;
        after = event.id ?? after;
        event = {};
      }
      throw new Error("The collector ended the tail.");
    } catch (error) {
      const lasting = error instanceof CollectorError && error.code !== "unavailable" && error.code !== "overloaded";
      if (after === undefined || lasting) throw error;
      if (!outage) tell(`The tail is cut off (${messageOf(error)}). Trying again.`);
      outage = true;
    }
  }
}
