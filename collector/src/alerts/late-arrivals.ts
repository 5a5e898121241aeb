import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { DAY, type Micros, now, SECOND, toIso } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";

/** A record that arrives within this time of its timestamp is seen by an alert's ordinary evaluations. */
export const ON_TIME: Micros = 5 * SECOND;

/** How old a record may be when it arrives, and still raise an alert. */
export const LATEST_ARRIVAL: Micros = DAY;

/** Notes the stretches of time in which entries have arrived late, for the tenants that have alerts. */
export class LateArrivals {
  /** The tenants that have alerts. */
  tenants: ReadonlySet<string> = new Set();
  readonly #control: Control;
  readonly #unsaved = new Map<string, TimeRange>();

  constructor(control: Control) {
    this.#control = control;
  }

  /** Looks at some rows before their commit, and returns a function to call after it. That keeps none of the rows. */
  watch(tenant: string, rows: readonly { readonly timestamp: Micros }[]): (() => void) | undefined {
    if (!this.tenants.has(tenant)) return undefined;
    const oldest = now() - LATEST_ARRIVAL;
    let from = Infinity;
    let last = 0;
    for (const { timestamp } of rows) {
      if (timestamp < oldest) continue;
      from = Math.min(from, timestamp);
      last = Math.max(last, timestamp);
    }
    return () => {
      const to = Math.min(last + 1, now() - ON_TIME);
      if (from < to) this.#add(tenant, { from, to });
    };
  }

  /** Stores what has been noted, where every collector sees it. */
  async save(): Promise<void> {
    for (const [tenant, stretch] of [...this.#unsaved]) {
      const sql = "INSERT INTO logferry_late_arrivals (tenant, first_time, last_time) VALUES ($1, $2, $3)";
      await this.#control.query(sql, [tenant, toIso(stretch.from), toIso(stretch.to)]);
      if (this.#unsaved.get(tenant) === stretch) this.#unsaved.delete(tenant);
    }
  }

  /** From the first to the last time in which entries have arrived late since some moment. */
  async since(tenant: string, time: Micros): Promise<TimeRange | undefined> {
    // A note can be committed a moment after the time that it bears.
    const [found] = await this.#control.query<{ first: string | null; last: string }>(
      `SELECT ${micros("min(first_time)")} AS first, ${micros("max(last_time)")} AS last FROM logferry_late_arrivals
       WHERE tenant = $1 AND noted_at > $2::timestamptz - INTERVAL '1 second'`,
      [tenant, toIso(time)],
    );
    return found?.first ? { from: Number(found.first), to: Number(found.last) } : undefined;
  }

  #add(tenant: string, stretch: TimeRange): void {
    const { from, to } = this.#unsaved.get(tenant) ?? stretch;
    this.#unsaved.set(tenant, { from: Math.min(from, stretch.from), to: Math.max(to, stretch.to) });
  }
}
