// The parts from which response schemas are built. Loading Zod takes a tenth of a second, so every `schemas.ts` is
// imported for its types only. `operations/responses.ts` is the exception, and is loaded when OpenAPI is requested.
import { z } from "zod";

/** A time as ISO 8601 text in UTC. */
export const time = z.iso.datetime();

/** A time that is a `Date` in the collector, because it comes from a table, and is ISO 8601 text in the response. */
export const storedTime = z.codec(z.date(), time, {
  decode: (date) => date.toISOString(),
  encode: (text) => new Date(text),
});

/** An id in the form of a UUID. An entry's id is a hash and a sequence number, so it has no UUID version. */
export const uuid = z.guid();

/** A JSON object with any members. */
export const jsonObject = z.record(z.string(), z.unknown());
