import Transport from "winston-transport";
import type { TelemetryStreamingService } from "../streaming/streaming-service.js";
import { type BridgeOptions } from "./standalone.js";
/** winston's options for a transport, and Logferry's. */
export type WinstonTransportOptions = BridgeOptions & Pick<Transport.TransportStreamOptions, "level" | "format" | "silent" | "handleExceptions" | "handleRejections">;
type Info = Record<string | symbol, unknown>;
/** A winston transport that sends records to a collector, through the spool. */
export declare class LogferryTransport extends Transport {
    readonly streaming: TelemetryStreamingService;
    constructor({ level, format, silent, handleExceptions, handleRejections, ...options }?: WinstonTransportOptions);
    /** The transport's own format gets a copy of the record, which lacks an error's message and stack unless they are fields. */
    write(info: unknown, ...rest: unknown[]): boolean;
    log(info: Info, next: () => void): void;
    /** `logger.end()` comes here, so the logger's `finish` event follows the delivery. */
    _final(done: () => void): void;
    close: () => void;
}
export default LogferryTransport;
