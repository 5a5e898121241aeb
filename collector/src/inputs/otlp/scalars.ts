import { SEVERITIES } from "@logferry/logging";
import type { Field, Long } from "protobufjs";
import protobuf from "protobufjs";

const INTEGER = /^-?\d{1,20}$/;
const HEX = /^[\da-f]*$/i;
// 16 bytes or 8, in either alphabet, with or without padding.
const BASE64_ID = /^(?:[\w+/-]{22}(?:==)?|[\w+/-]{11}=?)$/;

const SEVERITY_NAMES = SEVERITIES.flatMap((level) => ["", "2", "3", "4"].map((step) => level.toUpperCase() + step));

/** For each field that is an enum, the names of its values in the order of their numbers. */
const ENUMS = new Map(
  Object.entries({
    severityNumber: ["UNSPECIFIED", ...SEVERITY_NAMES].map((name) => `SEVERITY_NUMBER_${name}`),
    kind: ["UNSPECIFIED", "INTERNAL", "SERVER", "CLIENT", "PRODUCER", "CONSUMER"].map((name) => `SPAN_KIND_${name}`),
    code: ["UNSET", "OK", "ERROR"].map((name) => `STATUS_CODE_${name}`),
    aggregationTemporality: ["UNSPECIFIED", "DELTA", "CUMULATIVE"].map((name) => `AGGREGATION_TEMPORALITY_${name}`),
  }),
);

/**
 * Converts a scalar field's value, or returns undefined if it has the wrong type. OTLP/JSON requires hex ids and
 * numeric enums, but protobuf's own JSON printers write base64 and names, so those are accepted too.
 */
export function readScalar({ type, name }: Field, given: unknown): unknown {
  switch (type) {
    case "string":
      return typeof given === "string" ? given : undefined;
    case "bool":
      return typeof given === "boolean" ? given : undefined;
    case "bytes":
      return name.endsWith("Id") ? readId(given) : readBytes(given);
    case "double":
      if (typeof given === "object") return undefined;
      return Number.isNaN(Number(given)) && String(given) !== "NaN" ? undefined : Number(given);
    default:
      return name.endsWith("Nano") ? readNanos(given) : readInteger(name, given);
  }
}

/** Returns an id that was sent but is invalid, so that the caller can keep it elsewhere. All zeros means no id. */
export function unreadableId(id: unknown, parse: (id: unknown) => string | undefined): string | undefined {
  return typeof id === "string" && parse(id) === undefined && /[^0]/.test(id) ? id : undefined;
}

function readId(given: unknown): string | undefined {
  if (Buffer.isBuffer(given)) return given.toString("hex");
  if (typeof given !== "string") return undefined;
  if (HEX.test(given)) return given.toLowerCase();
  return BASE64_ID.test(given) ? Buffer.from(given, "base64").toString("hex") : given;
}

function readBytes(given: unknown): string | undefined {
  if (Buffer.isBuffer(given)) return given.toString("base64");
  return typeof given === "string" ? given : undefined;
}

/** Zero means no time, so it becomes the empty string, which is then left out as a default. */
function readNanos(given: unknown): string | undefined {
  const digits = digitsOf(given);
  return digits === "0" ? "" : digits;
}

function readInteger(name: string, given: unknown): number | bigint | undefined {
  if (Number.isSafeInteger(given)) return given as number;
  if (isLong(given) && given.high === 0) return given.low >>> 0;
  const digits = digitsOf(given);
  if (digits !== undefined) return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
  const number = ENUMS.get(name)?.indexOf(given as string) ?? -1;
  return number < 0 ? undefined : number;
}

function digitsOf(given: unknown): string | undefined {
  if (typeof given === "object" && !isLong(given)) return undefined;
  // A sender that has only doubles writes nanoseconds with an exponent.
  const digits = Number.isInteger(given) ? BigInt(given as number).toString() : String(given);
  return INTEGER.test(digits) ? digits : undefined;
}

/** Whether a value is a 64-bit integer as protobufjs decodes it. */
function isLong(value: unknown): value is Long {
  return value instanceof protobuf.util.Long;
}
