import { type ParameterType, uuid } from "../parameters/parameters.js";
import type { Position } from "../store/reader.js";
import type { Micros } from "../time/micros.js";

/** Where a page ended. It holds the range too, so that an age such as `15m` means the same on every page. */
export interface Cursor {
  readonly from: Micros;
  readonly to: Micros;
  readonly after: Position;
}

/** Encodes a cursor as opaque text. */
export function formatCursor({ from, to, after }: Cursor): string {
  return Buffer.from([from, to, after.timestamp, after.id].join(" ")).toString("base64url");
}

/** The parameter type that decodes a cursor. */
export const cursor: ParameterType<Cursor> = {
  expected: "the next_cursor of an earlier page",
  schema: { type: "string" },
  parse: (value) => {
    const decoded = typeof value === "string" ? Buffer.from(value, "base64url").toString() : "";
    const [, from, to, timestamp, idText] = /^(\d{1,16}) (\d{1,16}) (\d{1,16}) (.+)$/.exec(decoded) ?? [];
    const id = uuid.parse(idText);
    return id === undefined
      ? undefined
      : { from: Number(from), to: Number(to), after: { timestamp: Number(timestamp), id } };
  },
};
