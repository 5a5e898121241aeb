import protobuf from "protobufjs";
import snappy from "snappyjs";
import { submissionsOfPush } from "../../../collector/dist/inputs/loki/submissions.js";
import { bytesOf, checkSubmissions, orRejection, UNLIMITED_RESERVATION } from "./checks.js";
import { DIALECT_LINES, LINES, WRAPPED_LINES } from "./samples.js";

function push(body, isJson) {
  return orRejection(() =>
    checkSubmissions(submissionsOfPush(body, { isJson, producerId: "p" }, UNLIMITED_RESERVATION)),
  );
}

function field(number, ...parts) {
  const content = Buffer.concat(parts.map((part) => (typeof part === "string" ? bytesOf(part) : part)));
  const writer = protobuf.Writer.create().uint32(number * 8 + 2);
  return writer.bytes(content).finish();
}

const TIME = field(1, "\x08\xd5\x83\xa3\xcb\x06\x10\x05");
const ENTRY = field(2, TIME, field(2, LINES[4]), field(3, field(1, "pod"), field(2, "p1")));
const LABELS = ['{job="api", level="warn"}', '{ app = "a \\"b\\", \\x01" , k8s.pod="p",}', "{}"];

/** Fuzzes a Loki push request in JSON. */
export const lokiJson = {
  seeds: [...LINES, ...WRAPPED_LINES, ...DIALECT_LINES].map((line) =>
    JSON.stringify({ streams: [{ stream: { app: "a" }, values: [["1768473045000000000", line, { level: "warn" }]] }] }),
  ),
  words: ["trace_id", "service_name", "detected_level"],
  run: (input) => push(bytesOf(input), true),
};

/** An input is the labels of a stream. */
export const lokiLabels = {
  seeds: LABELS,
  words: ["service_name", "__proto__", "\\u0000", "\\ud800"],
  run: (input) => push(snappy.compress(field(1, field(1, input), ENTRY)), false),
};

/** An input is the protobuf, or after a `z` the Snappy block itself. */
export const lokiProtobuf = {
  seeds: LABELS.map((labels) => field(1, field(1, labels), ENTRY, ENTRY)).flatMap((bytes) => [
    bytes.toString("latin1"),
    `z${snappy.compress(bytes).toString("latin1")}`,
  ]),
  run: (input) => push(input.startsWith("z") ? bytesOf(input.slice(1)) : snappy.compress(bytesOf(input)), false),
};
