// The response schemas of connected clients and their remote levels.
import { SEVERITIES } from "@logferry/logging";
import { z } from "zod";
import { jsonObject, storedTime, time, uuid } from "../values/schemas.js";

const level = z.enum([...SEVERITIES, "silent"]);

/** A level that overrides the one in a tenant's clients for a while. */
export type StoredLevel = z.input<typeof storedLevel>;

/** The schema of {@link StoredLevel}. */
export const storedLevel = z.object({
  channel: z.string(),
  service: z.string().describe("Empty for every service."),
  level,
  expires_at: storedTime,
  remaining_ms: z.int(),
  set_by: z.string(),
});

/** A connected client, as it last described itself. */
export type ConnectedClient = z.input<typeof connectedClient>;

/** The schema of {@link ConnectedClient}. */
export const connectedClient = z.object({
  session_id: uuid,
  source_name: z.string().describe("The service."),
  resource: jsonObject.optional(),
  stats: z
    .object({ emitted: z.int(), acknowledged: z.int(), pending: z.int(), dropped: z.int(), rejected: z.int() })
    .partial()
    .optional(),
  levels: z.record(z.string(), level).optional().describe("The levels in force, by channel. The root's name is empty."),
  remote_levels: z.boolean().optional().describe("Whether it accepts remote levels."),
  flight_recorder: z.boolean().optional(),
  tenant: z.string(),
  account_id: uuid.nullable(),
  address: z.string(),
  connected_at: time,
});
