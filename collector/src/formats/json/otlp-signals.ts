import { isSignalLine, REJECTED_KEY } from "@logferry/telemetry/internal";
import type { LineFormat } from "../format.js";
import { textRecord } from "../parsed-record.js";

const REASON = new RegExp(String.raw`^\{"${REJECTED_KEY}":"(?:[^"\\]|\\.)*",`);

/** Spans or metrics as OTLP/JSON, as a dead-letter file and OpenTelemetry's file exporter hold them. */
export const otlpSignals: LineFormat = {
  name: "otlp",
  isClosed: true,
  shape: /^\{"(?:resource|logferry\.)/,
  read(line) {
    const signalLine = line.replace(REASON, "{");
    return isSignalLine(signalLine) ? { ...textRecord(line), signalLine } : undefined;
  },
};
