import type { Session } from "../../../database/database.js";
import { toIso } from "../../../time/micros.js";
import type { UsedResource } from "../../resources.js";
import { classifyWriteError } from "./write-errors.js";

const UPSERT = `
  INSERT INTO telemetry_resources AS old
  SELECT * FROM unnest($1::text[]::uuid[], $2::text[]::jsonb[], $3::text[]::timestamptz[]) ORDER BY 1
  ON CONFLICT (id) DO UPDATE SET used_until = greatest(old.used_until, excluded.used_until)`;

/** Stores some resources, or extends their use. */
export function saveResources(session: Session, due: UsedResource[]): Promise<unknown> {
  const columns = [due.map(({ id }) => id), due.map(({ json }) => json), due.map(({ until }) => toIso(until))];
  return session.query(UPSERT, columns).catch(async (error) => {
    throw await classifyWriteError(session, error);
  });
}
