import { Readable } from "node:stream";
import {
  type ClickHouseClient,
  ClickHouseError,
  ClickHouseLogLevel,
  type ClickHouseSettings,
  createClient,
} from "@clickhouse/client";
import { CollectorError } from "@logferry/telemetry";
import { queryTimedOut, unavailable } from "../../database/errors.js";
import type { Micros } from "../../time/micros.js";
import { Quorum, type Replicas, replicasSql } from "./quorum.js";

const TIMEOUT_EXCEEDED = "159";
// Too much memory, and too many or too deeply nested parts.
const QUERY_TOO_LARGE = ["241", "162", "167", "168"];
const WRITE_TIMEOUT_MS = 60_000;
// How long an insert waits for a replica that has just failed, before it is sent again without that one.
const QUORUM_TIMEOUT_MS = 20_000;

const SHARED_SETTINGS: ClickHouseSettings = {
  prefer_column_name_to_alias: 1,
  output_format_json_quote_64bit_integers: 0,
  // The longest search that the collector takes is more SQL than the usual 256 KiB.
  max_query_size: "4194304",
};

const CLUSTER_READS: ClickHouseSettings = { max_replica_delay_for_distributed_queries: "1" };
// ClickHouse Cloud has replicas behind one address, and this makes each catch up first. A lone server ignores it.
const OTHER_READS: ClickHouseSettings = { select_sequential_consistency: "1" };

// An acknowledgement promises durability, so nothing may be buffered or forwarded later.
const WRITE_SETTINGS: ClickHouseSettings = {
  async_insert: 0,
  distributed_foreground_insert: 1,
  // A resend must reach the views even where the replicated table has the very same block already.
  deduplicate_blocks_in_dependent_materialized_views: 1,
  // An old file can touch any number of days.
  max_partitions_per_insert_block: "0",
  // New parts are small and soon merged, and their indexes are built then.
  materialize_skip_indexes_on_insert: 0,
  // Copies within one insert are rare, and reads and merges deal with them as with any others.
  optimize_on_insert: 0,
  input_format_parallel_parsing: 0,
  // A producer is sent as text that repeats, and stored at its fixed length.
  input_format_native_allow_types_conversion: 1,
};

// A mutation returns when every replica has applied it. A condition on a resource reads another table.
const MUTATION_SETTINGS: ClickHouseSettings = {
  mutations_sync: "2",
  allow_nondeterministic_mutations: 1,
  // Otherwise the client would give up on a long one.
  send_progress_in_http_headers: 1,
  http_headers_progress_interval_ms: "30000",
};

/** Collects a query's parameters while its text is put together, so that no value ever enters the text. */
export class Parameters {
  readonly values: Record<string, string> = {};

  /** Binds a value, and returns its placeholder. */
  bind(value: string | number, type = "String"): string {
    const name = `p${Object.keys(this.values).length}`;
    this.values[name] = String(value);
    return `{${name}:${type}}`;
  }

  /** Binds a time, to the microsecond. */
  time(time: Micros): string {
    return `fromUnixTimestamp64Micro(${this.bind(time, "Int64")}, 'UTC')`;
  }
}

/**
 * A ClickHouse server or cluster. A failure is a `CollectorError` that says to retry, since every write may be
 * repeated.
 */
export class Server {
  readonly cluster: string | undefined;
  readonly #client: ClickHouseClient;
  readonly #readSettings: ClickHouseSettings;
  readonly #quorum: Quorum | undefined;

  constructor(url: string, cluster: string | undefined, queryTimeoutMs: number) {
    this.cluster = cluster;
    const request_timeout = Math.max(queryTimeoutMs, WRITE_TIMEOUT_MS) + 5000;
    const log = { level: ClickHouseLogLevel.OFF };
    this.#client = createClient({
      url,
      application: "logferry",
      request_timeout,
      max_open_connections: 16,
      clickhouse_settings: SHARED_SETTINGS,
      log,
    });
    this.#readSettings = {
      max_execution_time: queryTimeoutMs / 1000,
      precise_float_parsing: 1,
      do_not_merge_across_partitions_select_final: 1,
      ...(cluster ? CLUSTER_READS : OTHER_READS),
    };
    if (cluster) this.#quorum = new Quorum(async () => (await this.read<Replicas>(() => replicasSql(cluster)))[0]);
  }

  read<Result>(build: (parameters: Parameters) => string): Promise<Result[]> {
    const parameters = new Parameters();
    const query = build(parameters);
    const send = async () => {
      const result = await this.#client.query({
        query,
        query_params: parameters.values,
        format: "JSONEachRow",
        clickhouse_settings: this.#readSettings,
      });
      return result.json<Result>();
    };
    return translatingErrors(send).catch((error: Error) => {
      const isTooLarge = error.cause instanceof ClickHouseError && QUERY_TOO_LARGE.includes(error.cause.code);
      throw isTooLarge ? queryTooLarge(error.cause) : error;
    });
  }

  /** Resolves when the rows are on disk. */
  async insert(table: string, format: "Native" | "JSONEachRow", data: string | Buffer[]): Promise<void> {
    const values = Readable.from(data, { objectMode: false });
    const query = `INSERT INTO ${table} FORMAT ${format}`;
    const clickhouse_settings = { ...WRITE_SETTINGS };
    if (this.#quorum) {
      clickhouse_settings.insert_quorum = await this.#quorum.size();
      clickhouse_settings.insert_quorum_timeout = QUORUM_TIMEOUT_MS;
    }
    try {
      await translatingErrors(async () =>
        (await this.#client.exec({ query, values, clickhouse_settings })).stream.toArray(),
      );
    } catch (error) {
      this.#quorum?.clearCache();
      throw error;
    }
  }

  /** Deletes or changes some of a table's rows on every node, and resolves when that is done. */
  async mutate(table: string, build: (parameters: Parameters) => string): Promise<void> {
    const parameters = new Parameters();
    // The cluster's name has been checked to hold no quote.
    const target = this.cluster ? `${table}_local ON CLUSTER '${this.cluster}'` : table;
    const query = `ALTER TABLE ${target} ${build(parameters)}`;
    await translatingErrors(() =>
      this.#client.command({ query, query_params: parameters.values, clickhouse_settings: MUTATION_SETTINGS }),
    );
  }

  /** Changes the schema. Rejects with ClickHouse's own error. */
  async command(query: string): Promise<void> {
    await this.#client.command({ query });
  }

  close(): Promise<void> {
    return this.#client.close();
  }
}

/** A time as ClickHouse reads it into a `DateTime64(6)`. */
export function timeText(time: Micros): string {
  const digits = String(time).padStart(16, "0");
  return `${digits.slice(0, 10)}.${digits.slice(10)}`;
}

async function translatingErrors<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    throw cause instanceof ClickHouseError && cause.code === TIMEOUT_EXCEEDED
      ? queryTimedOut(cause)
      : unavailable(cause);
  }
}

function queryTooLarge(cause: unknown): CollectorError {
  const message = "The query is too large for ClickHouse. Narrow the time range, group by less, or shorten the query.";
  return new CollectorError("invalid", message, { cause });
}
