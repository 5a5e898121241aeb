import { randomUUID } from "node:crypto";
import type { LogRecord, ShutdownReport, Sink } from "@logferry/logging";
import { detectResource } from "@logferry/telemetry";
import { AUDIT_CHANNEL } from "../access/audit.js";
import { DEFAULT_TENANT, OPERATOR } from "../access/caller.js";
import { VERSION } from "../version/version.js";
import type { Ingest } from "./ingest.js";
import { readLine } from "./read-line.js";

const SERVICE = "logferry";
const MAX_WAITING = 10_000;
const DELAY_MS = 200;

/** Stores the collector's own records, with source `server`. They wait in memory while there is no database. */
export class OwnLogs implements Sink {
  readonly name = "The collector's own log";
  readonly #origin = {
    producerId: randomUUID(),
    sourceName: SERVICE,
    resource: { ...detectResource({ serviceName: SERVICE, serviceVersion: VERSION }) },
  };
  readonly #waiting: { line: string; tenant: string }[] = [];
  #firstSequence = 0;
  #ingest: Ingest | undefined;
  #timer: NodeJS.Timeout | undefined;
  #sending = Promise.resolve();

  /** Starts storing through `ingest`, or stops if that is undefined. */
  connect(ingest: Ingest | undefined): void {
    this.#ingest = ingest;
    this.#schedule();
  }

  write(line: string): void {
    const { logger, attributes } = JSON.parse(line) as LogRecord;
    const tenant = logger === AUDIT_CHANNEL ? String(attributes?.tenant) : DEFAULT_TENANT;
    // The first records of an outage are the most useful, so a full buffer drops the later ones.
    if (this.#waiting.length < MAX_WAITING) this.#waiting.push({ line: line.trimEnd(), tenant });
    this.#schedule();
  }

  flush(): Promise<void> {
    this.#sending = this.#sending.then(() => this.#send());
    return this.#sending;
  }

  async shutdown(): Promise<ShutdownReport> {
    await this.flush();
    return { pending: this.#waiting.length };
  }

  async #send(): Promise<void> {
    try {
      for (let [first] = this.#waiting; first && this.#ingest; [first] = this.#waiting) {
        const { tenant } = first;
        const end = this.#waiting.findIndex((other) => other.tenant !== tenant);
        const records = this.#waiting.slice(0, end < 0 ? undefined : end).map(({ line }) => readLine(line));
        await this.#ingest.store(
          { ...OPERATOR, tenant },
          { ...this.#origin, firstSequence: this.#firstSequence, records },
          "server",
        );
        this.#waiting.splice(0, records.length);
        this.#firstSequence += records.length;
      }
    } catch {
      // Ingest has reported the outage. Logging here would only add to what cannot be stored.
      this.#schedule();
    }
  }

  #schedule(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      void this.flush();
    }, DELAY_MS).unref();
  }
}
