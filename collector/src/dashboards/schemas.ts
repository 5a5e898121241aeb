// The response schemas of saved searches and dashboards.
import { z } from "zod";
import { SIGNALS } from "../store/pipeline/plan.js";
import { DISPLAYS } from "./displays.js";

/** A filter or a pipeline that is saved under a name. */
export type Search = z.input<typeof search>;

/** The schema of {@link Search}. */
export const search = z.object({
  name: z.string(),
  q: z.string(),
  signal: z.enum(SIGNALS),
  display: z.enum(DISPLAYS).nullable().describe("Null means that the display is chosen from the result."),
});

/** Some saved searches that are shown together over one time range. */
export type Dashboard = z.input<typeof dashboard>;

/** The schema of {@link Dashboard}. */
export const dashboard = z.object({
  name: z.string(),
  searches: z.array(z.string()).describe("The names of its saved searches, in order."),
  range: z.string(),
  refresh: z.string().nullable(),
});
