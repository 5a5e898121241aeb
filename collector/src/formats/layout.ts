// Most formats and wrappers are a regular expression, whose named groups say what each part of the line is.
import type { TimeReader } from "../time/time-reader.js";
import type { LineFormat, Wrapper } from "./format.js";
import { type Levels, levelAmong } from "./level-words.js";
import { type ParsedRecord, WRITTEN_TIME } from "./parsed-record.js";
import { describeRequest } from "./request.js";

/** A declarative description of a format or a wrapper. */
export interface Layout extends Omit<LineFormat, "read" | "shape"> {
  /**
   * The groups `time`, `level`, `service`, `component` and `message` are those parts of the record, and `method`,
   * `target`, `version` and `status` are a request. Any other group is an attribute. It must start with `^`, and take
   * time in proportion to the line.
   */
  readonly pattern: RegExp;
  readonly levels?: Levels;
  /** Whether its times are in UTC without saying so. */
  readonly isUtc?: boolean;
  /** Post-processes the record, for what a pattern cannot express. */
  finish?(record: ParsedRecord): void;
}

/** OpenTelemetry's names for some groups. Any other group is an attribute under its own name. */
const ATTRIBUTE_NAMES = new Map(
  Object.entries({
    pid: "process.pid",
    thread: "thread.name",
    tid: "thread.id",
    host: "host.name",
    container: "container.name",
    pod: "k8s.pod.name",
    namespace: "k8s.namespace.name",
    stream: "log.iostream",
    file: "code.file.path",
    line: "code.line.number",
    function: "code.function.name",
    invocation: "faas.invocation_id",
    server: "server.address",
    client: "client.address",
    ident: "client.ident",
    user: "user.name",
    size: "http.response.body.size",
    referer: "http.request.header.referer",
    agent: "user_agent.original",
    prefix: "log.prefix",
    suffix: "log.suffix",
  }),
);
const PARTS = new Set(["time", "level", "service", "component", "message", "method", "target", "version", "status"]);
const NUMERIC = /^(?:pid|tid|line|size|.*_(?:id|ms|seconds|bytes|count|status))$/;
const NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d{1,9})?$/;
const HAS_ZONE = /(?:[A-Z]|\d ?[+-]\d\d:?\d\d)$/;

/** A time of day with no date. */
export const CLOCK = String.raw`\d\d?:\d\d:\d\d(?:[.,]\d{1,9})?(?:\s[AP]M\b)?`;

/** A time in ISO 8601. */
export const ISO_TIME = String.raw`\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d{1,9}(?!\d))?(?:Z|[+-]\d\d(?::?\d\d)?)?`;

/** The rest of the line, as its message. */
export const MESSAGE = "(?<message>.*)$";

const ONLY_CLOCK = new RegExp(`^${CLOCK}$`);

/** Builds a regular expression from a raw template, without its line breaks and the indentation after them. */
export function pattern(strings: TemplateStringsArray, ...parts: string[]): RegExp {
  return new RegExp(String.raw(strings, ...parts).replace(/\n\s*/g, ""), "s");
}

/** Builds the format that a layout describes. */
export function formatOf(layout: Layout): LineFormat {
  return { ...layout, shape: layout.pattern, read: (line, { times }) => readLayout(layout, line, times) };
}

/** Builds the wrapper that a layout describes. Its `message` group is the rest of the line. */
export function wrapperOf(layout: Layout): Wrapper {
  const peel: Wrapper["peel"] = (line, times, isDetected) => {
    const record = layout.detect && !isDetected ? undefined : readLayout(layout, line, times);
    if (!record) return undefined;
    const names = Object.entries(record.attributes).filter(([key]) => key !== WRITTEN_TIME);
    return Object.assign(record, { writer: `${record.service} ${names}` });
  };
  return { name: layout.name, shape: layout.pattern, detect: layout.detect, peel };
}

function readLayout(layout: Layout, line: string, times: TimeReader): ParsedRecord | undefined {
  const groups = layout.pattern.exec(line)?.groups;
  if (!groups) return undefined;
  const { time, service, component, message = "", method, target, version, status } = groups;
  const level = groups.level === undefined ? undefined : levelAmong(layout.levels, groups.level);
  // If the word is not a level, the line only looked like this format.
  if (groups.level !== undefined && level === undefined) return undefined;

  const record: ParsedRecord = { timestamp: undefined, level, message, attributes: attributesOf(groups) };
  if (service) record.service = service;
  if (component) record.component = component;
  if (time) setTime(record, time, layout.isUtc ? times.inUtc() : times);
  if (target ?? status) describeRequest(record, { method, target, version, status });
  layout.finish?.(record);
  return record;
}

/** Sets a record's time from text. If the text cannot be parsed, it is kept as an attribute. */
export function setTime(record: ParsedRecord, written: string, times: TimeReader): void {
  const isClock = ONLY_CLOCK.test(written);
  record.timestamp = isClock ? undefined : times.parse(written);
  if (record.timestamp !== undefined) return;
  record.attributes[WRITTEN_TIME] = written;
  if (!isClock) record.uncertainPart = "time";
}

/** Whether a written time lacks its year or its zone. */
export function isRough(written: string): boolean {
  return !/\d{4}/.test(written) || !HAS_ZONE.test(written);
}

function attributesOf(groups: Record<string, string | undefined>): Record<string, unknown> {
  const attributes: Record<string, unknown> = {};
  for (const name of Object.keys(groups)) {
    const value = groups[name];
    if (!value || value === "-" || PARTS.has(name)) continue;
    attributes[ATTRIBUTE_NAMES.get(name) ?? name] = NUMBER.test(value) && NUMERIC.test(name) ? Number(value) : value;
  }
  return attributes;
}
