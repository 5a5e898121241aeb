import type { Micros } from "../../time/micros.js";
import type { Selection, SlotCount, ValueCount, ValuesRequest } from "../store.js";
import { compileSelection, textOf } from "./conditions.js";
import type { Session } from "./database.js";
import { micros, Parameters } from "./statement.js";

/** Counts entries by a field's value, most frequent first. */
export function countValues(session: Session, request: ValuesRequest): Promise<ValueCount[]> {
  const { field, maxLength, newest, limit } = request;
  const parameters = new Parameters();
  const sql = `
    SELECT value, count(*)::float8 AS count FROM (
      SELECT left(${textOf(field, parameters)}, ${maxLength}) COLLATE "C" AS value FROM telemetry_logs WHERE ${compileSelection(request, parameters)}
      ${newest ? `ORDER BY timestamp DESC LIMIT ${newest}` : ""}
    ) found WHERE value IS NOT NULL GROUP BY value ORDER BY count DESC, value LIMIT ${limit}`;
  return session.query(sql, parameters.values);
}

/** Counts entries by level, in slots of time that are multiples of `step` since 1970. */
export function countSlots(session: Session, selection: Selection, step: Micros): Promise<SlotCount[]> {
  const parameters = new Parameters();
  const slot = `date_bin(${parameters.bind(`${step} microseconds`)}::text::interval, timestamp, 'epoch')`;
  const sql = `
    SELECT ${micros("slot")}::float8 AS start, level, count FROM (
      SELECT ${slot} AS slot, level, count(*)::float8 FROM telemetry_logs WHERE ${compileSelection(selection, parameters)} GROUP BY 1, 2
    ) counted`;
  return session.query(sql, parameters.values);
}
