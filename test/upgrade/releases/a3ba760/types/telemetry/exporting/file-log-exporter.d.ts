import { type LogRecord, type RotationOptions } from "../../logging/index.js";
import type { LogExporter } from "./exporter.js";
/** Appends records to a JSON Lines file. The file rotates only if rotation options are given. */
export declare class FileLogExporter implements LogExporter {
    #private;
    constructor(path: string, rotation?: RotationOptions);
    exportRecord(record: LogRecord): void;
    exportLine(line: string): void;
    flushSync(): void;
    onSuperseded(): void;
    flush(): Promise<void>;
    shutdown(): Promise<void>;
}
