import { MINUTE, type Micros } from "../time/micros.js";
import { withoutColours } from "./colours.js";
import type { LineContext, Peeled } from "./format.js";
import type { ParsedRecord } from "./parsed-record.js";
import { shortlistOf } from "./shortlist.js";
import { container } from "./wrappers/container.js";
import { WRAPPERS } from "./wrappers/index.js";

/** The most wrappers that are removed from one line. */
export const MAX_LAYERS = 4;

/** A line without its wrappers. */
export interface Unwrapped {
  readonly text: string;
  /** The merged fields of its wrappers, if it had any. */
  readonly wrapping: Peeled | undefined;
  /** Their names, from the outermost. */
  readonly names: readonly string[];
}

const NO_NAMES: readonly string[] = [];
const shortlist = shortlistOf(WRAPPERS);

/** A line from which nothing has been peeled yet. */
export function bare(line: string): Unwrapped {
  return { text: withoutColours(line), wrapping: undefined, names: NO_NAMES };
}

/** Removes a line's wrappers, stopping at one that split the line. A table has none. Throws an `AmbiguousTime`. */
export function unwrap(line: Unwrapped, context: LineContext, layers = MAX_LAYERS): Unwrapped {
  let inner = line;
  while (inner.names.length < layers && !context.profile.table) {
    const next = peelOne(inner, context);
    // The user's pattern describes the lines as the user sees them, which is without a runtime's wrapper.
    if (!next || (next.names.at(-1) !== container.name && context.pattern?.test(inner.text))) break;
    inner = next;
    if (inner.wrapping?.isCut) break;
  }
  return inner;
}

/** Peels the outermost wrapper that is left on a line, if there is one. */
export function peelOne({ text, wrapping, names }: Unwrapped, context: LineContext): Unwrapped | undefined {
  const shown = context.profile.wrappers[names.length];
  const { times } = contextWithin(wrapping, context);
  for (const wrapper of shortlist(text)) {
    const peeled = wrapper.peel(text, times, shown?.includes(WRAPPERS.indexOf(wrapper)) ?? false);
    if (!peeled) continue;
    return {
      text: withoutColours(peeled.message),
      wrapping: wrapping ? nested(wrapping, peeled) : peeled,
      names: [...names, wrapper.name],
    };
  }
  return undefined;
}

/** If the wrapper supplies a time, an ambiguous time inside it is not an error. */
export function contextWithin(wrapping: ParsedRecord | undefined, context: LineContext): LineContext {
  return wrapping?.timestamp === undefined ? context : { ...context, times: context.times.tolerant };
}

/**
 * Merges a wrapper's fields into a record. The record's own fields win, except for a time parsed from text, which often
 * lacks the zone that the wrapper's time has.
 */
export function within(wrapping: Peeled, record: ParsedRecord, isTimeExact: boolean): ParsedRecord {
  const prefersOwnTime = isTimeExact || wrapping.isTimeRough || addsSeconds(record.timestamp, wrapping.timestamp);
  const timestamp = prefersOwnTime
    ? (record.timestamp ?? wrapping.timestamp)
    : (wrapping.timestamp ?? record.timestamp);
  return {
    timestamp,
    message: record.message,
    level: record.level ?? wrapping.level,
    service: record.service ?? wrapping.service,
    component: record.component ?? wrapping.component,
    tag: record.tag ?? wrapping.tag,
    traceId: record.traceId ?? wrapping.traceId,
    spanId: record.spanId ?? wrapping.spanId,
    attributes: attributesOf(wrapping, record),
    signalLine: record.signalLine,
    resource: record.resource,
    uncertainPart: record.uncertainPart === "time" && timestamp !== undefined ? undefined : record.uncertainPart,
  };
}

/** pm2 is often configured to write only the minute. */
function addsSeconds(own: Micros | undefined, outer: Micros | undefined): boolean {
  return own !== undefined && own - (own % MINUTE) === outer;
}

/** Where both have a service or an attribute, and they differ, the wrapper's is kept under `wrapper.`. */
function attributesOf(wrapping: ParsedRecord, record: ParsedRecord): Record<string, unknown> {
  const attributes = { ...wrapping.attributes, ...record.attributes };
  for (const key of Object.keys(record.attributes)) {
    const outer = Object.hasOwn(wrapping.attributes, key) ? wrapping.attributes[key] : attributes[key];
    if (outer !== attributes[key]) attributes[`wrapper.${key}`] = outer;
  }
  if (wrapping.service && (record.service ?? wrapping.service) !== wrapping.service) {
    attributes["wrapper.service"] = wrapping.service;
  }
  return attributes;
}

function nested(outer: Peeled, inner: Peeled): Peeled {
  const merged = within(outer, inner, inner.isTimeRough !== true);
  const isTimeRough = merged.timestamp === inner.timestamp ? inner.isTimeRough : outer.isTimeRough;
  const writers = [outer.writer, inner.writer].filter((writer) => writer !== undefined);
  return { ...merged, isTimeRough, isCut: inner.isCut, writer: writers.length > 0 ? writers.join() : undefined };
}
