import { now, toIso } from "../../../time/micros.js";
import type { TelemetryTables } from "../../bookkeeping/telemetry-tables.js";
import { keptSince } from "../../retention.js";
import type { Engine } from "../engine.js";
import { reconcileDays } from "./reconcile-days.js";

/** The maintenance of the telemetry tables, put together from an engine's roles. */
export function postgresTables(engine: Pick<Engine, "partitions" | "rollups" | "expiry" | "sizes">): TelemetryTables {
  const { partitions, rollups, expiry, sizes } = engine;
  return {
    rollUp: (session) => rollups.rollUp(session, now()),
    changeRetention: (session, previous, next) => expiry.changeRetention(session, previous, next),
    async maintain(session, lifetimes) {
      await rollups.rollUp(session, now());
      await expiry.expire(session, lifetimes, now());
      await partitions.prepareAhead(session, now());
      await reconcileDays(session, sizes);
      const oldestDay = toIso(keptSince(lifetimes.rowsDays, now()));
      await session.query("DELETE FROM telemetry_resources WHERE used_until < $1", [oldestDay]);
    },
    async dropDaysBefore(session, day) {
      const droppedAll = await expiry.dropDaysBefore(session, day);
      await reconcileDays(session, sizes);
      return droppedAll;
    },
    findProblem: (session) => expiry.findProblem(session),
    clearCache: () => partitions.clearCache(),
  };
}
