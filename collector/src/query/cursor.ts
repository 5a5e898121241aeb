import { type ParameterType, uuid } from "../parameters/parameters.js";
import type { Position } from "../store/reader.js";
import type { Micros } from "../time/micros.js";

/** Where a page ended. It holds the range too, so that an age such as `15m` means the same on every page. */
export interface Cursor {
  readonly from: Micros;
  readonly to: Micros;
  readonly after: Position;
}

/** A cursor as opaque text. */
export function formatCursor({ from, to, after }: Cursor): string {
  return Buffer.from([from, to, after.timestamp, after.id].join(" ")).toString("base64url");
}

/** The type of a cursor. */
export const cursor: ParameterType<Cursor> = {
  expected: "the next_cursor of an earlier page",
  schema: { type: "string" },
  parse: (value) => {
    const decoded = typeof value === "string" ? Buffer.from(value, "base64url").toString() : "";
    const [, from, to, timestamp, written] = /^(\d{1,16}) (\d{1,16}) (\d{1,16}) (.+)$/.exec(decoded) ?? [];
    const id = uuid.parse(written);
    return id === undefined
      ? undefined
      : { from: Number(from), to: Number(to), after: { timestamp: Number(timestamp), id } };
  },
};
