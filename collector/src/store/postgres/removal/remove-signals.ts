import { type Parameters, run } from "../../../database/statement.js";
import { DAY, floorTo } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { TenantChoice } from "../../removal.js";
import { SIGNAL_TABLES } from "../../tables.js";
import { compile } from "../reading/conditions.js";
import type { StepRunner } from "./step-runner.js";
import { type Step, stepsSql } from "./steps.js";
import { markUncompacted } from "./uncompacted-days.js";

/** As `Removal.expireSignals`. */
export async function removeSignals(runner: StepRunner, range: TimeRange, tenants: TenantChoice): Promise<void> {
  const day = floorTo(DAY, range.from);
  for (const relation of SIGNAL_TABLES) {
    const rowsIn = ({ from, to }: TimeRange, parameters: Parameters) => `
      ${relation} WHERE ${compile({ kind: "during", from, to }, parameters)}
        AND (tenant = ANY (${parameters.list(tenants.names, "text")})) <> ${tenants.except}`;
    const steps = await runner.use((session) =>
      run<Step>(session, (parameters) =>
        stepsSql(`(SELECT * FROM ${rowsIn(range, parameters)})`, ["attributes", "detail"], range, parameters),
      ),
    );
    for (const step of steps) {
      await runner.commit(async (session) => {
        await run(session, (parameters) => `DELETE FROM ${rowsIn(step, parameters)}`);
        await markUncompacted(session, { relation, day, removed: step.rows });
      });
      await runner.vacuumIfDue(relation, day, step.bytes);
    }
  }
}
