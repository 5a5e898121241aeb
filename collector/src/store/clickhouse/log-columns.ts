import type { Severity } from "@logferry/logging";
import type { Micros } from "../../time/micros.js";
import type { Group, Origin, Row, Rows } from "../row.js";
import { DictionaryColumn, NumberColumn, nativeBlock, TextColumn } from "./native-columns.js";

/** Rows of one origin, whose sequence numbers follow one another. */
export interface Run {
  readonly origin: Origin;
  /** Its first sequence number. */
  readonly start: number;
  /** The one after its last. */
  end: number;
  /** Its latest timestamp. */
  timestamp: Micros;
}

/**
 * Rows as the columns of `telemetry_logs`. ClickHouse wants large inserts, and that many rows would outlive V8's young
 * generation. So each row is encoded on arrival and then dropped, and is rebuilt only if a caller iterates.
 */
export class LogColumns implements Group<Row> {
  length = 0;
  readonly runs: Run[] = [];
  readonly #origins = new DictionaryColumn<Origin>();
  readonly #sequences = new NumberColumn();
  readonly #timestamps = new NumberColumn();
  readonly #sourceNames = new DictionaryColumn<string>();
  readonly #levels = new DictionaryColumn<Severity>();
  readonly #components = new DictionaryColumn<string>();
  readonly #tags = new DictionaryColumn<string | null>();
  readonly #traceIds = new TextColumn();
  readonly #spanIds = new TextColumn();
  readonly #messages = new TextColumn();
  readonly #attributes = new TextColumn();

  /** Some rows as columns, which they may already be. */
  static of(rows: Rows): LogColumns {
    if (rows instanceof LogColumns) return rows;
    const columns = new LogColumns();
    for (const row of rows) columns.push(row);
    return columns;
  }

  push(row: Row): void {
    const { origin, sequence, timestamp } = row;
    const run = this.runs.at(-1);
    if (run?.origin === origin && run.end === sequence) {
      run.end++;
      run.timestamp = Math.max(run.timestamp, timestamp);
    } else this.runs.push({ origin, start: sequence, end: sequence + 1, timestamp });
    this.#origins.push(origin);
    this.#sequences.push(sequence);
    this.#timestamps.push(timestamp);
    this.#sourceNames.push(row.sourceName);
    this.#levels.push(row.level);
    this.#components.push(row.component);
    this.#tags.push(row.tag);
    this.#traceIds.push(row.traceId ?? "");
    this.#spanIds.push(row.spanId ?? "");
    this.#messages.push(row.message);
    this.#attributes.push(row.attributes);
    this.length++;
  }

  *[Symbol.iterator](): Iterator<Row> {
    const [nextTraceId, nextSpanId] = [this.#traceIds.reader(), this.#spanIds.reader()];
    const [nextMessage, nextAttributes] = [this.#messages.reader(), this.#attributes.reader()];
    for (let index = 0; index < this.length; index++) {
      yield {
        origin: this.#origins.at(index),
        sequence: this.#sequences.at(index),
        timestamp: this.#timestamps.at(index),
        sourceName: this.#sourceNames.at(index),
        level: this.#levels.at(index),
        component: this.#components.at(index),
        message: nextMessage(),
        tag: this.#tags.at(index),
        traceId: nextTraceId() || null,
        spanId: nextSpanId() || null,
        attributes: nextAttributes(),
      };
    }
  }

  /** The rows as one block of the Native format. */
  encode(): Buffer[] {
    return nativeBlock(this.length, {
      timestamp: this.#timestamps.encode("DateTime64(6, 'UTC')"),
      producer: this.#origins.encode(({ idPrefix }) => idPrefix.toString("hex")),
      sequence: this.#sequences.encode(),
      tenant: this.#origins.encode(({ tenant }) => tenant),
      source: this.#origins.encode(({ source }) => source),
      source_name: this.#sourceNames.encode(),
      session_id: this.#origins.encode(({ sessionId }) => sessionId),
      account_id: this.#origins.encode(({ accountId }) => accountId),
      resource_id: this.#origins.encode(({ resource }) => resource?.id),
      level: this.#levels.encode(),
      component: this.#components.encode(),
      tag: this.#tags.encode(String, "Nullable(String)"),
      trace_id: this.#traceIds.encode(),
      span_id: this.#spanIds.encode(),
      message: this.#messages.encode(),
      attributes: this.#attributes.encode(),
    });
  }
}
