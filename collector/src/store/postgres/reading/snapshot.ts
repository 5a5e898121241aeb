import { inTransaction, type Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { Layout } from "../packing/layout.js";
import type { PackingState } from "../packing/read-layout.js";
import { layoutOf, PACKING_STATE } from "../packing/read-layout.js";

// A read that has run for this long has the time limit of its next statement shortened by as much.
const LIMIT_SLACK_MS = 100;

// Unsealed rows are too new to have statistics. Taking them for few, the planner would fetch and sort them all for a page.
const BEGIN = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL enable_bitmapscan = off";

// The second added to each stretch joins those of commits that follow one another.
const STATE = `
  SELECT layout.*, journal.*, extract(epoch FROM current_setting('statement_timeout')::interval)::float8 * 1000 AS limit_ms
  FROM (${PACKING_STATE}) layout, (
    SELECT array_agg(DISTINCT source_name) AS services, range_agg(tstzrange(first_time, last_time + INTERVAL '1 second')) AS ranges
    FROM telemetry_unsealed WHERE coalesce(tenant, $1) = $1 AND isfinite(first_time)
  ) changed, LATERAL (
    SELECT services, ARRAY(SELECT ${micros("lower(range)")} || ' ' || ${micros("upper(range)")} FROM unnest(ranges) range) AS stretches
  ) journal`;

interface State extends PackingState {
  services: (string | null)[] | null;
  stretches: string[];
  limit_ms: number;
}

/** One tenant's entries as they stood at one moment. Each is there once, as a row or in a block, whatever sealing does. */
export interface Snapshot {
  readonly layout: Layout;
  /** Where there may be rows that no block knows of. The stretches are merged. */
  readonly unsealed: {
    readonly stretches: readonly TimeRange[];
    /** Undefined if they may be any service's. */
    readonly services: readonly string[] | undefined;
  };
  /** Runs a statement. All of them together have the time that the session allows one. */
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
  const stretches = state.stretches.map((text) => {
    const [from, to] = text.split(" ");
    return { from: Number(from), to: Number(to) };
  });
  const services = state.services ?? [];
  return { stretches, services: services.every((name) => name !== null) ? services : undefined };
}
