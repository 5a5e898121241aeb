import { OptionReader } from "../lifecycle/option-reader.js";
import type { Sink } from "./sink.js";
/** When a log file is replaced by a new one, and how many old ones stay. */
export interface RotationOptions {
    /** Rotates before the file would grow past this. Default 100 MB. */
    maxFileBytes?: number;
    /** Rotates when the day changes, in UTC. Default true. */
    rotateDaily?: boolean;
    /** How many rotated files are kept. Default 10. */
    maxFiles?: number;
    /** Puts the process id in the name: `app.4711.log`. Default false. */
    includePid?: boolean;
}
/** Reads the rotation options, with their variables and defaults. */
export declare function readRotation(reader: OptionReader<RotationOptions>): Required<RotationOptions>;
/** Writes JSON Lines to a rotating file. Lines wait until the event loop's turn ends, or until 64 KB are buffered. */
export declare class FileSink implements Sink {
    #private;
    readonly name: string;
    constructor(path: string, options?: RotationOptions);
    /** How many records could not be written. */
    get lost(): number;
    write(line: string): void;
    flushSync(): void;
    /** Closes the file, which the next record opens again. */
    onSuperseded(): void;
    shutdown(): void;
}
