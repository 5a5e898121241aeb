// Leaves a release's database with both sealed blocks and unsealed rows, as one that is in use has.
import { expect } from "vitest";
import { query } from "../../support/collector.js";
import { checkedApiAs } from "../databases/deployment.js";
import { POSTGRES } from "../databases/engines.js";
import { BUSY_DAY, CLIENT_TIME } from "./calendar.js";

// A collector seals every few seconds and has no switch for it, so this makes each attempt roll back.
const SUSPEND_SEALING = `
  CREATE FUNCTION suspend_sealing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'Sealing is suspended'; END $$;
  CREATE TRIGGER suspend_sealing BEFORE INSERT ON telemetry_blocks FOR EACH ROW EXECUTE FUNCTION suspend_sealing()`;

/** The statement that undoes `suspendSealing`. Run it once the collector has stopped. */
export const RESUME_SEALING = "DROP FUNCTION suspend_sealing CASCADE";

/** Waits until every entry is sealed. */
export async function waitForSealing(deployment) {
  const api = await checkedApiAs(deployment, "reader");
  const status = () => api("GET", "status");
  await expect.poll(status, { interval: 500, timeout: 90_000 }).toMatchObject({ unsealed_entries: 0 });
}

/** Keeps the entries that arrive from now on as rows. */
export async function suspendSealing(deployment) {
  await query(deployment.database.postgresUrl(), SUSPEND_SEALING);
}

/** Expects blocks that use every part of the format, packed only on plain PostgreSQL, and unsealed rows beside them. */
export async function expectBlocksAndRows(postgresUrl, engine) {
  const [found] = await query(
    postgresUrl,
    `SELECT array_agg(DISTINCT packed) AS packed, count(DISTINCT day)::int AS days,
       bool_and(value_filter IS NOT NULL AND text_filter IS NOT NULL) AS has_filters,
       bool_or(cells IS NOT NULL AND value_counts IS NOT NULL AND entries > 7 * part_size AND day = $1) AS has_full_block,
       (SELECT count(DISTINCT (first_time AT TIME ZONE 'UTC')::date)::int FROM telemetry_unsealed
        WHERE entries > 0 AND first_time < $2) AS unsealed_days
     FROM telemetry_blocks WHERE day < $2`,
    [`${BUSY_DAY}T00:00:00Z`, CLIENT_TIME],
  );
  expect(found).toMatchObject({ packed: [engine === POSTGRES], has_filters: true, has_full_block: true });
  expect(found.days, "days with blocks").toBeGreaterThanOrEqual(5);
  expect(found.unsealed_days, "days with unsealed rows").toBeGreaterThanOrEqual(3);
}
