import type { LogRecord } from "./record/record.js";
/**
 * Runs some work, and resolves to the records that it logged. Tests that run at the same time each get their own. The
 * work is given the same array, which fills as it runs.
 *
 * The lifecycle manager in charge decides the levels and the redaction, and gets the records too. With none, every
 * level is recorded.
 */
export declare function recordLogs(work: (records: readonly LogRecord[]) => unknown): Promise<LogRecord[]>;
