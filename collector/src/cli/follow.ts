import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError, type LogEntry } from "@logferry/telemetry";
import { Backoff } from "@logferry/telemetry/internal";
import type { Api } from "./api.js";
import type { Format } from "./output/printer.js";
import { printMessage } from "./output/terminal.js";

// Three of the collector's heartbeats.
const SILENCE_MS = 30_000;

/** Throws for a format that needs an end. */
export function demandEndless(format: Format): void {
  if (format === "json") throw new Error("A tail has no end, so it cannot be one JSON document. Pass --format jsonl.");
}

/**
 * The entries that arrive. Never ends: once it has been connected, it reconnects and resumes whenever that may help.
 * What arrives while `onFirstOpen` runs is given afterwards.
 */
export async function* follow(api: Api, query: object, onFirstOpen?: () => Promise<void>): AsyncGenerator<LogEntry> {
  const backoff = new Backoff();
  let after: string | undefined;
  for (let outage = false; ; await sleep(backoff.next())) {
    try {
      const response = await api.open("GET /tail", { ...query, after });
      if (after === undefined) await onFirstOpen?.();
      response.setTimeout(SILENCE_MS, () => response.destroy());
      printMessage(outage ? "Connected again." : "Waiting for entries.");
      outage = false;
      backoff.reset();
      const lines = createInterface({ input: response });
      response.on("close", () => lines.close());
      let event: Record<string, string> = {};
      for await (const line of lines) {
        const [, name, value = ""] = /^(\w+): (.*)$/s.exec(line) ?? [];
        if (name) event[name] = value;
        if (line !== "") continue;
        if (event.event === "gap") printMessage(JSON.parse(event.data ?? "{}").message);
        else if (event.data) yield parseJson(event.data) as LogEntry;
        after = event.id ?? after;
        event = {};
      }
      throw new Error("The collector ended the tail.");
    } catch (error) {
      const lasting = error instanceof CollectorError && error.code !== "unavailable" && error.code !== "overloaded";
      if (after === undefined || lasting) throw error;
      if (!outage) printMessage(`The tail is cut off (${messageOf(error)}). Trying again.`);
      outage = true;
    }
  }
}
