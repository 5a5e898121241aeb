import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { parentPort, receiveMessageOnPort } from "node:worker_threads";
import type { ShutdownReport, TimeLimit } from "@logferry/logging";
import { contextAsLogged } from "@logferry/logging/portable";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { activeSpanIds } from "../tracing/active-span.js";
import { PinoLines } from "./pino-lines.js";
import { type BridgeOptions, startStandalone } from "./standalone.js";

export type { BridgeOptions };

// At exit, pino waits ten seconds for a transport and then throws.
const CLOSE_TIMEOUT_MS = 5000;

/** What `pino(options, destination)` writes to. */
export interface PinoDestination {
  readonly streaming: TelemetryStreamingService;
  /** Lets `pino(destination)` distinguish this from an options object. */
  readonly writable: true;
  write(line: string): void;
  /** pino sends its options through this. */
  emit?(event: string, message: unknown): void;
  /** pino calls this on `fatal`. */
  flushSync(): void;
  /** `logger.flush(done)` calls this. */
  flush(done?: () => void): Promise<void>;
  shutdown(limit?: TimeLimit): Promise<ShutdownReport>;
}

/** A destination in the application's own thread. It adds the context and the active span's ids, and survives bundling. */
export function destination(options: BridgeOptions = {}): PinoDestination {
  const streaming = startStandalone(options);
  const lines = new PinoLines(options.serviceName !== undefined);
  return {
    streaming,
    writable: true,
    write(text) {
      const { line, severity } = lines.prepare(text.endsWith("}\n") ? text : `${text.trimEnd()}\n`, contextAsLogged());
      streaming.exportLine(withSpanIds(line), severity);
    },
    emit: (_event, message) => lines.configure(message),
    flushSync: () => streaming.flushSync(),
    flush: (done) => streaming.flush().then(() => done?.()),
    shutdown: (limit) => streaming.shutdown(limit),
  };
}

/** The transport that `pino.transport({ target: "@logferry/telemetry/pino" })` runs in its worker thread. */
export default function transport(options: BridgeOptions = {}): Writable {
  // pino puts keys of its own among the options.
  const given = Object.entries(options).filter(([name]) => !["$context", "pinoWillSendConfig"].includes(name));
  const streaming = startStandalone(Object.fromEntries(given));
  const lines = new PinoLines(options.serviceName !== undefined);
  parentPort?.on("message", (message) => lines.configure(message));
  const decoder = new StringDecoder();
  let unfinished = "";
  let isFirstWrite = true;
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      if (isFirstWrite) readWaitingMessages();
      isFirstWrite = false;
      const texts = (unfinished + decoder.write(chunk)).split(/\r?\n/);
      unfinished = texts.pop() ?? "";
      for (const text of texts) {
        const { line, severity } = lines.prepare(`${text}\n`, {});
        streaming.exportLine(line, severity);
      }
      // The main thread's flush at exit waits for `done`, so what it flushes is then in the spool.
      streaming.flushSync();
      done();
    },
    destroy(error, done) {
      void streaming.shutdown({ timeoutMs: CLOSE_TIMEOUT_MS }).then(() => done(error));
    },
  });
}

/** pino posts its options before its first line, but the lines come through shared memory and can overtake them. */
function readWaitingMessages(): void {
  if (!parentPort) return;
  for (let next = receiveMessageOnPort(parentPort); next; next = receiveMessageOnPort(parentPort)) {
    parentPort.emit("message", next.message);
  }
}

function withSpanIds(line: string): string {
  const span = activeSpanIds();
  if (!span || line.includes('"trace_id":')) return line;
  return `${line.slice(0, -2)},"trace_id":"${span.traceId}","span_id":"${span.spanId}"}\n`;
}
