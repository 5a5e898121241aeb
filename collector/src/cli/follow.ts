import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, parseJson } from "@logferry/logging/internal";
import { CollectorError, type LogEntry } from "@logferry/telemetry";
import { Backoff } from "@logferry/telemetry/internal";
import type { Api } from "./api.js";
import type { Format } from "./output/printer.js";
import { printMessage } from "./output/terminal.js";

// The connection counts as dead after three missed heartbeats.
const IDLE_TIMEOUT_MS = 30_000;

/** Throws if a format cannot be used for an endless stream. */
export function assertStreamable(format: Format): void {
  if (format === "json") throw new Error("A tail has no end, so it cannot be one JSON document. Pass --format jsonl.");
}

/**
 * Yields entries as they arrive, and never ends. Once it has connected, it reconnects and resumes after any transient
 * failure. Entries that arrive while `onFirstOpen` runs are yielded afterwards.
 */
export async function* follow(api: Api, query: object, onFirstOpen?: () => Promise<void>): AsyncGenerator<LogEntry> {
  const backoff = new Backoff();
  let after: string | undefined;
  for (let outage = false; ; await sleep(backoff.next())) {
    try {
      const response = await api.open("GET /tail", { ...query, after });
      if (after === undefined) await onFirstOpen?.();
      response.setTimeout(IDLE_TIMEOUT_MS, () => response.destroy());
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
      const isPermanent =
        error instanceof CollectorError && error.code !== "unavailable" && error.code !== "overloaded";
      if (after === undefined || isPermanent) throw error;
      if (!outage) printMessage(`The tail was disconnected (${messageOf(error)}). Trying again.`);
      outage = true;
    }
  }
}
