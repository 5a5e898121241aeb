import { type Micros, SECOND } from "../../time/micros.js";
import type { TimeReader } from "../../time/time-reader.js";
import { excerpt, isObject } from "../../values/json.js";
import type { ReadOptions } from "../format.js";
import { BadRecord } from "../parsed-record.js";
import type { Dialect, Names } from "./dialect.js";
import type { Fields } from "./fields.js";

const NAMES = ["timestamp", "time", "@timestamp", "ts", "datetime", "asctime"];
const OBSERVED_NAMES = ["observed_timestamp", "observedtimestamp"];
// These could also be a caller's own fields, so they are used only in a record with no other time.
const RARE_NAMES = [
  ...["t", "_time", "log_time", "logtime", "event_time", "eventtime", "time_stamp", "date_time", "time_iso8601"],
  ...["time_local", "timeunixnano", "time_unix_nano", "timemillis", "timestamp_ms", "timegenerated", "date", "epoch"],
];
const GO_ZERO_TIME = "0001-01-01T00:00:00Z";
// A date with no time of day, or a small number, is more likely something that the record is about.
const MOMENT = /\d:\d\d|^1\d{9}/;
// A number this small is more likely a duration named `time`. As Unix seconds, it would be before March 1973.
const SMALL_NUMBER = /^(?!0$)\d{1,8}(?:\.\d+)?$/;

/** Takes a record's time from among its fields. With a dialect, the rarer names are tried too. */
export function takeTime(fields: Fields, times: TimeReader, dialect: Dialect | undefined): Micros | undefined {
  const read = (value: unknown, reader = times) => {
    if (dialect && isObject(value)) return timeOfSecondsAndNanos(value);
    if (typeof value === "object" || (dialect && SMALL_NUMBER.test(String(value)))) return undefined;
    return value === GO_ZERO_TIME ? 0 : reader.parse(String(value));
  };
  const take = (names: Names) => fields.take(names, (value) => read(value));
  // Zero stands for no time, as in OpenTelemetry.
  const time = take(dialect?.time ?? []) || take(NAMES) || take(OBSERVED_NAMES);
  if (time || !dialect) return time || undefined;
  // A field that may be the caller's own must not stop the file by being ambiguous.
  const readMoment = (value: unknown) => (MOMENT.test(textOf(value)) ? read(value, times.tolerant) : undefined);
  return fields.take(RARE_NAMES, readMoment) || takeDateAndClock(fields, times);
}

/** Whether a time field is left over, and so could not be parsed. Unless lenient, throws a {@link BadRecord} for it. */
export function hasUnreadTime(fields: Fields, dialect: Dialect, { lenient }: ReadOptions): boolean {
  const time = fields.peek(dialect.time ?? []) ?? fields.peek(NAMES);
  if (time === undefined || lenient) return time !== undefined;
  throw new BadRecord(`The timestamp ${excerpt(time)} cannot be read. Use ISO 8601, or a count since 1970.`);
}

function takeDateAndClock(fields: Fields, times: TimeReader): Micros | undefined {
  const date = fields.peek(["date"]);
  if (typeof date !== "string") return undefined;
  const time = fields.take(["time"], (clock) =>
    typeof clock === "string" ? times.parse(`${date} ${clock}`) : undefined,
  );
  if (time !== undefined) fields.take(["date"], textOf);
  return time;
}

/** A time as protobuf and Java print it. */
function timeOfSecondsAndNanos(value: Record<string, unknown>): Micros | undefined {
  const [seconds, nanos] = [value.seconds ?? value.epochSecond, value.nanos ?? value.nanoOfSecond ?? 0].map(textOf);
  if (!/^\d{10}$/.test(seconds ?? "") || !/^\d{1,9}$/.test(nanos ?? "")) return undefined;
  return Number(seconds) * SECOND + Math.floor(Number(nanos) / 1000);
}

function textOf(value: unknown): string {
  return typeof value === "object" ? "" : String(value);
}
