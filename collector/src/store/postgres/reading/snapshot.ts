import { inTransaction, type Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Layout } from "../packing/layout.js";
import { layoutOf, PACKING_STATE, type PackingState } from "../packing/read-layout.js";

// Once a read has run for this long, the time that it has spent is subtracted from each statement's timeout.
const LIMIT_SLACK_MS = 100;

// Unsealed rows are too new to have statistics. Assuming that there are few, the planner would fetch and sort them all for a
// page.
const BEGIN = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL enable_bitmapscan = off";

// Each range is extended by a second, which merges the ranges of consecutive commits.
const STATE = `
  SELECT layout.*, unsealed.*, extract(epoch FROM current_setting('statement_timeout')::interval)::float8 * 1000 AS limit_ms
  FROM (${PACKING_STATE}) layout, (
    SELECT array_agg(DISTINCT source_name) AS services, range_agg(tstzrange(first_time, last_time + INTERVAL '1 second')) AS merged
    FROM telemetry_unsealed WHERE coalesce(tenant, $1) = $1 AND isfinite(first_time)
  ) changed, LATERAL (
    SELECT services, ARRAY(SELECT ${micros("lower(range)")} || ' ' || ${micros("upper(range)")} FROM unnest(merged) range) AS ranges
  ) unsealed`;

interface State extends PackingState {
  services: (string | null)[] | null;
  ranges: string[];
  limit_ms: number;
}

/**
 * One tenant's entries as they stood at one moment. Each is there once, as a row or in a block, whatever sealing does.
 */
export interface Snapshot {
  readonly layout: Layout;
  /** Where there may be rows that are not sealed yet. The ranges are merged. */
  readonly unsealed: {
    readonly ranges: readonly TimeRange[];
    /** Undefined if they may be any service's. */
    readonly services: readonly string[] | undefined;
  };
  /** Runs a statement. All of a read's statements share the session's time limit. */
  readonly query: Session["query"];
}

/** Runs a read of several statements on one snapshot. */
export function inSnapshot<Result>(
  session: Session,
  tenant: string,
  read: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  const work = async () => {
    const startedAt = performance.now();
    const [state] = (await session.query(STATE, [tenant])) as [State];
    const query = async <Found>(sql: string, parameters?: readonly unknown[]) => {
      const spentMs = performance.now() - startedAt;
      if (state.limit_ms > 0 && spentMs > LIMIT_SLACK_MS) {
        await session.script(`SET LOCAL statement_timeout = ${Math.max(Math.ceil(state.limit_ms - spentMs), 1)}`);
      }
      return session.query<Found>(sql, parameters);
    };
    return read({ layout: layoutOf(state), unsealed: unsealedOf(state), query });
  };
  return inTransaction(session, work, BEGIN);
}

function unsealedOf(state: State): Snapshot["unsealed"] {
  const ranges = state.ranges.map((text) => {
    const [from, to] = text.split(" ");
    return { from: Number(from), to: Number(to) };
  });
  const services = state.services ?? [];
  return { ranges, services: services.every((name) => name !== null) ? services : undefined };
}
