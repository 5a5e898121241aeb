// pino's lines travel as they are, since the collector reads them. So the application pays for no second encoding.
import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import type { ShutdownReport, TimeLimit } from "@logferry/logging";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { activeSpanIds } from "../tracing/ids.js";
import { type BridgeOptions, StandaloneStreaming } from "./standalone.js";

export type { BridgeOptions };

// At exit, pino waits ten seconds for a transport and then throws.
const CLOSE_TIMEOUT_MS = 5000;

/** What `pino(options, destination)` writes to. */
export interface PinoDestination {
  readonly streaming: TelemetryStreamingService;
  /** By this, `pino(destination)` tells it from options. */
  readonly writable: true;
  write(line: string): void;
  /** pino calls this on `fatal`. */
  flushSync(): void;
  /** `logger.flush(done)` calls this. */
  flush(done?: () => void): Promise<void>;
  shutdown(limit?: TimeLimit): Promise<ShutdownReport>;
}

/** A destination in the application's own thread. It adds the active span's ids, and survives bundling. */
export function destination(options: BridgeOptions = {}): PinoDestination {
  const streaming = new StandaloneStreaming(options);
  return {
    streaming,
    writable: true,
    write: (line) => streaming.exportLine(withSpanIds(line.endsWith("}\n") ? line : `${line.trimEnd()}\n`)),
    flushSync: () => streaming.flushSync(),
    flush: (done) => streaming.flush().then(() => done?.()),
    shutdown: (limit) => streaming.shutdown(limit),
  };
}

/** The transport that `pino.transport({ target: "@logferry/telemetry/pino" })` runs in its worker thread. */
export default function transport(options: BridgeOptions = {}): Writable {
  // pino puts keys of its own among the options.
  const given = Object.entries(options).filter(([name]) => !["$context", "pinoWillSendConfig"].includes(name));
  const streaming = new StandaloneStreaming(Object.fromEntries(given));
  const decoder = new StringDecoder();
  let unfinished = "";
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      const lines = (unfinished + decoder.write(chunk)).split(/\r?\n/);
      unfinished = lines.pop() ?? "";
      for (const line of lines) streaming.exportLine(`${line}\n`);
      // The main thread's flush at exit waits for `done`, so what it flushes is then in the spool.
      streaming.flushSync();
      done();
    },
    destroy(error, done) {
      void streaming.shutdown({ timeoutMs: CLOSE_TIMEOUT_MS }).then(() => done(error));
    },
  });
}

function withSpanIds(line: string): string {
  const span = activeSpanIds();
  if (!span || line.includes('"trace_id":')) return line;
  return `${line.slice(0, -2)},"trace_id":"${span.traceId}","span_id":"${span.spanId}"}\n`;
}
