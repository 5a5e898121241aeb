import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { DAY, type Micros, now, SECOND, toIso } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";

/** A record that arrives within this time of its timestamp is on time: an alert's regular evaluations see it. */
export const ON_TIME: Micros = 5 * SECOND;

/** The maximum age at which an arriving record can still trigger an alert. */
export const MAX_LATENESS: Micros = DAY;

/** Tracks the time ranges into which entries arrived late, for the tenants that have alerts. */
export class LateArrivals {
  /** The tenants that have alerts. */
  tenants: ReadonlySet<string> = new Set();
  readonly #control: Control;
  readonly #unsaved = new Map<string, TimeRange>();

  constructor(control: Control) {
    this.#control = control;
  }

  /**
   * Reads the timestamps of a batch before it is committed, and returns a function to call after the commit. The
   * function holds no reference to the rows.
   */
  watch(tenant: string, rows: readonly { readonly timestamp: Micros }[]): (() => void) | undefined {
    if (!this.tenants.has(tenant)) return undefined;
    const oldest = now() - MAX_LATENESS;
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

  /** Saves the tracked ranges to the database, where every collector can read them. */
  async save(): Promise<void> {
    for (const [tenant, range] of [...this.#unsaved]) {
      const sql = "INSERT INTO logferry_late_arrivals (tenant, first_time, last_time) VALUES ($1, $2, $3)";
      await this.#control.query(sql, [tenant, toIso(range.from), toIso(range.to)]);
      if (this.#unsaved.get(tenant) === range) this.#unsaved.delete(tenant);
    }
  }

  /** Returns one range that covers the timestamps of all the entries that have arrived late since `time`. */
  async since(tenant: string, time: Micros): Promise<TimeRange | undefined> {
    // Allow a second, because a row can be committed slightly after its `noted_at`.
    const [found] = await this.#control.query<{ first: string | null; last: string }>(
      `SELECT ${micros("min(first_time)")} AS first, ${micros("max(last_time)")} AS last FROM logferry_late_arrivals
       WHERE tenant = $1 AND noted_at > $2::timestamptz - INTERVAL '1 second'`,
      [tenant, toIso(time)],
    );
    return found?.first ? { from: Number(found.first), to: Number(found.last) } : undefined;
  }

  #add(tenant: string, range: TimeRange): void {
    const { from, to } = this.#unsaved.get(tenant) ?? range;
    this.#unsaved.set(tenant, { from: Math.min(from, range.from), to: Math.max(to, range.to) });
  }
}
