import type { LogRecord } from "@logferry/logging";
import {
  clearTimeout,
  OptionReader,
  optionTypes,
  parseJson,
  setTimeout,
  stringifyJson,
} from "@logferry/logging/internal";
import { CollectorError } from "../protocol/collector-error.js";
import { MessageType } from "../protocol/frame.js";
import type {
  LogEntry,
  LogsPage,
  LogsQuery,
  PipelineQuery,
  QueryAnswer,
  Stats,
  StatsQuery,
} from "../protocol/queries.js";
import type { BatchHeader, CollectorInfo, SubmitResult } from "../protocol/submit.js";
import { Connection } from "./connection.js";
import { type Endpoint, type EndpointOptions, readEndpoint } from "./endpoint.js";
import { failingOver, inTurn } from "./failover.js";

/** How a {@link TelemetryClient} reaches its collector. */
export interface TelemetryClientOptions extends EndpointOptions {
  /** How long a request may take. Default 60,000. */
  timeoutMs?: number;
}

/**
 * Queries a collector for entries and stats. It connects on demand. A failed request rejects with a `CollectorError`.
 */
export class TelemetryClient implements Disposable {
  readonly #endpoint: Endpoint;
  readonly #urls: string[];
  readonly #timeoutMs: number;
  #connection: Connection | undefined;

  constructor(options: TelemetryClientOptions = {}) {
    const reader = new OptionReader(options, process.env);
    this.#endpoint = readEndpoint(reader);
    this.#urls = inTurn(this.#endpoint);
    this.#timeoutMs = reader.read("timeoutMs", optionTypes.milliseconds) ?? 60_000;
    reader.refuseUnknown();
  }

  /** One page of entries. */
  getLogs(query: LogsQuery = {}): Promise<LogsPage> {
    return this.#call(MessageType.getTelemetryLogs, stringifyJson(query));
  }

  /** Every entry that matches, fetched in pages of `limit`. */
  async *entries(query: LogsQuery = {}): AsyncGenerator<LogEntry> {
    let { cursor } = query;
    do {
      const page = await this.getLogs({ limit: 1000, ...query, cursor });
      yield* page.entries;
      cursor = page.next_cursor ?? undefined;
    } while (cursor);
  }

  /** Counts by hour or day. */
  getStats(query: StatsQuery = {}): Promise<Stats> {
    return this.#call(MessageType.getTelemetryStats, stringifyJson(query));
  }

  /** Runs a pipeline. `Row` is what the caller knows its rows to be. */
  query<Row = Record<string, unknown>>(query: PipelineQuery | string): Promise<QueryAnswer<Row>> {
    return this.#call(MessageType.runPipeline, stringifyJson(typeof query === "string" ? { q: query } : query));
  }

  /** Sends one batch of records, or of their JSON lines without newlines. Sending it again stores nothing twice. */
  submit(header: BatchHeader, records: readonly (Partial<LogRecord> | string)[]): Promise<SubmitResult> {
    const lines = [header, ...records].map((item) => (typeof item === "string" ? item : stringifyJson(item)));
    return this.#call(MessageType.submitTelemetry, `${lines.join("\n")}\n`);
  }

  /** What a sender may need to know about the collector. */
  getInfo(): Promise<CollectorInfo> {
    return this.#call(MessageType.getCollectorInfo, "");
  }

  /** Ends the connection. A later request opens a new one. */
  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #call<Result>(type: number, payload: string): Promise<Result> {
    return failingOver(this.#urls, (url) => this.#callOn(this.#connect(url), type, payload));
  }

  async #callOn<Result>(connection: Connection, type: number, payload: string): Promise<Result> {
    // The timer also keeps the process alive until the response arrives.
    const timer = setTimeout(() => {
      const message = `The collector at ${connection.url} did not respond within ${this.#timeoutMs} ms.`;
      connection.close(new CollectorError("timeout", message));
    }, this.#timeoutMs);
    try {
      return parseJson((await connection.request(type, [Buffer.from(payload)])).toString()) as Result;
    } finally {
      clearTimeout(timer);
    }
  }

  #connect(url: string): Connection {
    if (this.#connection?.url === url) return this.#connection;
    this.#connection?.close();
    const connection = new Connection(url, this.#endpoint);
    void connection.closed.then(() => {
      if (this.#connection === connection) this.#connection = undefined;
    });
    this.#connection = connection;
    return connection;
  }
}
