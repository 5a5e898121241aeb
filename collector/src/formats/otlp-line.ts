import { isSignalLine, REJECTED_KEY } from "@logferry/telemetry/internal";
import type { ParsedRecord } from "./parsed-record.js";

const REASON = new RegExp(String.raw`^\{"${REJECTED_KEY}":"(?:[^"\\]|\\.)*",`);

/** Recognises spans or metrics as OTLP/JSON, as a dead-letter file and OpenTelemetry's file exporter hold them. */
export function readOtlpLine(line: string): ParsedRecord | undefined {
  const signalLine = line.replace(REASON, "{");
  return isSignalLine(signalLine)
    ? { timestamp: undefined, level: "info", message: line, attributes: {}, signalLine }
    : undefined;
}
