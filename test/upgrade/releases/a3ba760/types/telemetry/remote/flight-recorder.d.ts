import { type Severity } from "../../logging/index.js";
import { type OptionType } from "../../logging/internal.js";
/** What a flight recorder holds. */
export interface FlightRecorderOptions {
    /** The least severity that is held. Default `debug`. */
    level?: Severity;
    /** The most that is held, counted in characters. Past it the oldest records go. Default 8 MB. */
    maxBytes?: number;
}
/** The type of the `flightRecorder` option. */
export declare const flightRecorderType: OptionType<Required<FlightRecorderOptions> | false>;
/**
 * Holds the records of each trace that are below their channel's level, until the trace fails or they are pushed out.
 * The ring is two generations, of which the older is dropped whole: that costs a log call no bookkeeping.
 */
export declare class FlightRecorder {
    #private;
    readonly level: Severity;
    /** Where released records go. */
    output: (line: string, severity: Severity) => void;
    /** Called when a trace fails, so that the collector can hear of it soon. */
    onRelease: () => void;
    constructor({ level, maxBytes }: Required<FlightRecorderOptions>);
    hold(line: string, severity: Severity, traceId: string): void;
    /** Lets out what is held of a trace, and whatever it logs from now on. */
    release(traceId: string): void;
}
