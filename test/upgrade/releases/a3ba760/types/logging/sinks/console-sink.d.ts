import type { Sink } from "./sink.js";
/** The forms that console output can take. */
export declare const CONSOLE_FORMATS: readonly ["auto", "pretty", "json"];
/** `pretty` for people, `json` for programs, or `auto` to choose by whether the output is a terminal. */
export type ConsoleFormat = (typeof CONSOLE_FORMATS)[number];
/** Where and how a console sink prints. */
export interface ConsoleSinkOptions {
    format?: ConsoleFormat;
    /** Default `stdout`. */
    stream?: "stdout" | "stderr";
}
/** Prints each record at once, so that it keeps its place among the program's other output. */
export declare class ConsoleSink implements Sink {
    #private;
    readonly name = "The console sink";
    constructor({ format, stream }?: ConsoleSinkOptions);
    write(line: string): void;
    shutdown(): void;
}
