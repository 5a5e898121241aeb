import { OptionReader, type OptionType, optionTypes } from "@logferry/logging/internal";
import { DEFAULT_HEARTBEAT_MS } from "../client/connection.js";
import { type EndpointOptions, readEndpoint } from "../client/endpoint.js";
import { MAX_BATCH_RECORDS } from "../protocol/limits.js";
import { preload } from "../resource/preload.js";

/** How a streaming service batches, spools and connects. */
export interface StreamingOptions extends EndpointOptions {
  /** The `source_name` of its entries. Default: the service name. */
  sourceName?: string;
  /** Default: the service version. */
  sourceVersion?: string;
  /** The most records in a frame. A full batch goes at once. Default 100. */
  batchSize?: number;
  /** The longest that a record waits for its batch to fill. Default 5000. */
  flushIntervalMs?: number;
  /** Default: a private folder in the user's state folder. `false` keeps records in memory only. */
  spoolDirectory?: string | false;
  /** The size limit of this process's spool on disk. Beyond it the oldest records are dropped. Default 1 GB. */
  maxSpoolBytes?: number;
  /** The size limit in memory when there is no disk. Default 64 MB, or `maxSpoolBytes` if that is less. */
  maxQueueBytes?: number;
  /** How long the connection may be silent before it is probed. Default 15,000. */
  heartbeatIntervalMs?: number;
  /** Delays the exit by at most two seconds to deliver an error that is not yet acknowledged. Default true. */
  lastDelivery?: boolean;
}

const directoryType: OptionType<string | false> = {
  expected: "a folder, or false",
  parse: (value) => (optionTypes.boolean.parse(value) === false ? false : optionTypes.text.parse(value)),
};

/** A checked {@link StreamingOptions}. */
export type StreamingSettings = ReturnType<typeof readStreamingOptions>;

/** Checks the options, and fills them in from the environment and the defaults. */
export function readStreamingOptions(options: StreamingOptions) {
  const { text, boolean, bytes, milliseconds, integer } = optionTypes;
  const reader = new OptionReader(options, process.env);
  const disk = reader.read("maxSpoolBytes", bytes, "LOGFERRY_MAX_SPOOL_BYTES") ?? 2 ** 30;
  const memory = reader.read("maxQueueBytes", bytes, "LOGFERRY_MAX_QUEUE_BYTES") ?? Math.min(disk, 64 * 2 ** 20);
  // A preloaded program has no code that flushes when a signal ends it, and listening for one would change how it ends.
  const defaultIntervalMs = preload.isActive ? 1000 : 5000;
  const settings = {
    endpoint: readEndpoint(reader),
    sourceName: reader.read("sourceName", text),
    sourceVersion: reader.read("sourceVersion", text),
    batchSize: reader.read("batchSize", integer(1, MAX_BATCH_RECORDS), "LOGFERRY_BATCH_SIZE") ?? 100,
    flushIntervalMs: reader.read("flushIntervalMs", milliseconds, "LOGFERRY_FLUSH_INTERVAL_MS") ?? defaultIntervalMs,
    spoolDirectory: reader.read("spoolDirectory", directoryType, "LOGFERRY_SPOOL_DIRECTORY"),
    heartbeatMs: reader.read("heartbeatIntervalMs", milliseconds) ?? DEFAULT_HEARTBEAT_MS,
    lastDelivery: reader.read("lastDelivery", boolean, "LOGFERRY_LAST_DELIVERY") ?? true,
    caps: { disk, memory },
  };
  reader.refuseUnknown();
  return settings;
}
