import { readFileSync } from "node:fs";
import { diagnose, type Environment, OptionReader, type OptionType, optionTypes } from "@logferry/logging/internal";
import { parseKeyValueList } from "../resource/resource.js";

const PROTOCOLS = ["http/protobuf", "http/json"] as const;

// What node:http allows. Its own checks would load it, and with it TLS, for every application.
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

/** Where and how an OTLP exporter sends. An option that is left out comes from `OTEL_EXPORTER_OTLP_*`. */
export interface OtlpOptions {
  /** The whole address. Default `http://localhost:4318/v1/logs`. */
  url?: string;
  /** Default `http/protobuf`. */
  protocol?: (typeof PROTOCOLS)[number];
  /** Default `none`. */
  compression?: "gzip" | "none";
  headers?: Readonly<Record<string, string>>;
  /** For one request. Default 10,000. */
  timeoutMs?: number;
  /** The most records in a request. Default 512. */
  batchSize?: number;
  /** The longest that a record waits for its batch to fill. Default 1000. */
  flushIntervalMs?: number;
  /** The size limit of the queue in memory. Beyond it the oldest records are dropped. Default 64 MB. */
  maxQueueBytes?: number;
}

const urlType: OptionType<string> = {
  expected: "an http or https address",
  parse: (value) => (/^https?:\/\//i.test(String(value)) && URL.canParse(String(value)) ? String(value) : undefined),
  secret: (value) => String(value).includes("@"),
};

const headersType: OptionType<Record<string, string>> = {
  expected: "HTTP headers by name",
  parse: (value) => {
    if (typeof value !== "object" || value === null) return undefined;
    const entries = Object.entries(value);
    const isValid = ([name, text]: [string, unknown]) =>
      HEADER_NAME.test(name) && text !== undefined && HEADER_VALUE.test(String(text));
    if (!entries.every(isValid)) return undefined;
    return Object.fromEntries(entries.map(([name, text]) => [name.toLowerCase(), String(text)]));
  },
  secret: () => true,
};

const fileType: OptionType<Buffer> = {
  expected: "the path of a PEM file",
  parse: (value) => {
    try {
      return readFileSync(String(value));
    } catch {
      return undefined;
    }
  },
};

/** A checked {@link OtlpOptions}. */
export type OtlpSettings = ReturnType<typeof readOtlpOptions>;

/** Validates the options. As OpenTelemetry specifies, an invalid variable is ignored with a warning. */
export function readOtlpOptions(options: OtlpOptions, environment: Environment = process.env) {
  const variable = <Value>(suffix: string, type: OptionType<Value>) => {
    const name = `OTEL_EXPORTER_OTLP_${suffix}`;
    const text = environment[name]?.trim();
    const value = text
      ? type.parse(suffix.endsWith("HEADERS") ? parseKeyValueList(name, environment) : text)
      : undefined;
    if (text && value === undefined) diagnose(`Ignoring ${name}: expected ${type.expected}.`);
    return value;
  };
  const eitherVariable = <Value>(suffix: string, type: OptionType<Value>) =>
    variable(`LOGS_${suffix}`, type) ?? variable(suffix, type);
  const reader = new OptionReader(options, {});
  const read = <Value>(name: keyof OtlpOptions, suffix: string, type: OptionType<Value>) =>
    reader.read(name, type) ?? eitherVariable(suffix, type);

  const base = () => (variable("ENDPOINT", urlType) ?? "http://localhost:4318").replace(/\/+$/, "");
  const settings = {
    url: new URL(reader.read("url", urlType) ?? variable("LOGS_ENDPOINT", urlType) ?? `${base()}/v1/logs`),
    protocol: read("protocol", "PROTOCOL", optionTypes.oneOf(PROTOCOLS)) ?? "http/protobuf",
    compression: read("compression", "COMPRESSION", optionTypes.oneOf(["gzip", "none"])) ?? "none",
    timeoutMs: read("timeoutMs", "TIMEOUT", optionTypes.milliseconds) ?? 10_000,
    headers: {
      ...variable("HEADERS", headersType),
      ...variable("LOGS_HEADERS", headersType),
      ...reader.read("headers", headersType),
    },
    tls: {
      ca: eitherVariable("CERTIFICATE", fileType),
      cert: eitherVariable("CLIENT_CERTIFICATE", fileType),
      key: eitherVariable("CLIENT_KEY", fileType),
    },
    batchSize: reader.read("batchSize", optionTypes.integer(1, 100_000)) ?? 512,
    flushIntervalMs: reader.read("flushIntervalMs", optionTypes.milliseconds) ?? 1000,
    maxQueueBytes: reader.read("maxQueueBytes", optionTypes.bytes) ?? 64 * 2 ** 20,
  };
  reader.refuseUnknown();
  return settings;
}
