import { SCHEMA } from "../../../collector/dist/inputs/otlp/decode.js";
import { OTLP_SIGNALS } from "../../../collector/dist/inputs/otlp/export.js";
import { RequestBudget } from "../../../collector/dist/inputs/request-budget.js";
import { bytesOf, checkSubmissions, orRejection, UNLIMITED_RESERVATION } from "./checks.js";
import { EXPORTS } from "./otlp-samples.js";

const [LOGS, TRACES, METRICS] = OTLP_SIGNALS;
const REQUEST_TYPES = { logs: "LogsRequest", traces: "TracesRequest", metrics: "MetricsRequest" };
const NAMES = SCHEMA.nestedArray.flatMap((type) => Object.keys(type.fields));

function signalOf(json) {
  if (json.includes("resourceLogs")) return LOGS;
  return json.includes("resourceSpans") ? TRACES : METRICS;
}

function submit(signal, bytes, encoding = "protobuf") {
  return orRejection(() =>
    checkSubmissions(signal.submissionsOf({ bytes, encoding }, new RequestBudget(UNLIMITED_RESERVATION), "p")),
  );
}

/** Throws if the JSON is no such request. */
function encode(json) {
  const type = SCHEMA.lookupType(REQUEST_TYPES[signalOf(json).name]);
  const withBase64Ids = json.replace(/(?<=Id":")[\da-f]+/g, (hex) => Buffer.from(hex, "hex").toString("base64"));
  return type.encode(type.fromObject(JSON.parse(withBase64Ids))).finish();
}

/** Fuzzes an OTLP export request in JSON. */
export const otlpJson = {
  seeds: EXPORTS,
  words: [...NAMES, "log_records", "SPAN_KIND_SERVER", "SEVERITY_NUMBER_WARN2", "AGGREGATION_TEMPORALITY_DELTA"],
  run: (input) => submit(signalOf(input), bytesOf(input), "JSON"),
};

/** An input is JSON, which is encoded and so stays well-formed, or else the number of a signal and the bytes as sent. */
export const otlpProtobuf = {
  seeds: EXPORTS.flatMap((json) => [json, OTLP_SIGNALS.indexOf(signalOf(json)) + encode(json).toString("latin1")]),
  words: NAMES,
  run(input) {
    if (!input.startsWith("{")) return submit(OTLP_SIGNALS[input[0]] ?? LOGS, bytesOf(input.slice(1)));
    let body;
    try {
      body = encode(input);
    } catch {
      return { outcome: "no request" };
    }
    return submit(signalOf(input), body);
  },
};
