import { Writable } from "node:stream";
import type { ShutdownReport, TimeLimit } from "../../logging/index.js";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { type BridgeOptions } from "./standalone.js";
export type { BridgeOptions };
/** What `pino(options, destination)` writes to. */
export interface PinoDestination {
    readonly streaming: TelemetryStreamingService;
    /** By this, `pino(destination)` tells it from options. */
    readonly writable: true;
    write(line: string): void;
    /** pino tells of its options through this. */
    emit?(event: string, message: unknown): void;
    /** pino calls this on `fatal`. */
    flushSync(): void;
    /** `logger.flush(done)` calls this. */
    flush(done?: () => void): Promise<void>;
    shutdown(limit?: TimeLimit): Promise<ShutdownReport>;
}
/** A destination in the application's own thread. It adds the context and the active span's ids, and survives bundling. */
export declare function destination(options?: BridgeOptions): PinoDestination;
/** The transport that `pino.transport({ target: "@logferry/telemetry/pino" })` runs in its worker thread. */
export default function transport(options?: BridgeOptions): Writable;
