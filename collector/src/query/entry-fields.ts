import type { LogEntry } from "@logferry/telemetry";
import { leavesIn } from "../values/json.js";
import { nameOfAttribute } from "./language/fields.js";

/** A value of an entry, with the field name that a query uses for it. */
export interface FieldValue {
  readonly field: string;
  readonly value: string | number | bigint | boolean;
}

/** Returns an entry's strings, numbers and booleans, except its message and ids. Each item of an array is a value. */
export function fieldValuesOf(entry: LogEntry): FieldValue[] {
  const all = [
    { field: "level", value: entry.level },
    { field: "service", value: entry.source_name },
    { field: "component", value: entry.component || null },
    { field: "tag", value: entry.tag },
    ...leavesIn(entry.attributes).map(({ path, value }) => ({ field: nameOfAttribute(path), value })),
    ...leavesIn(entry.resource).map(({ path, value }) => ({ field: `resource.${path}`, value })),
  ];
  const isRepeat = ({ field, value }: (typeof all)[number]) =>
    field === "resource.service.name" && value === entry.source_name;
  return all.filter((each): each is FieldValue => each.value !== null && !isRepeat(each));
}
