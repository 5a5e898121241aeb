import type { LogRecord } from "../record/record.js";
import { type Paint } from "./terminal.js";
/** A record for people to read: local time, severity, channel, message and fields, with any stack trace below. */
export declare function formatPretty(record: LogRecord, paint: Paint): string;
/** Fields as `key=value` words, safe for a terminal. */
export declare function formatFields(fields: Record<string, unknown>, paint: Paint): string;
