// Removes the entries that have expired under the retention rules, one tenant and day at a time.
//
// A day that has been swept gets a fingerprint of the conditions that were applied and of its size. It is searched
// again only when that changes: when another period ends for it, when the rules change, or when late entries arrive.
import { createHash } from "node:crypto";
import { makeLogger } from "@logferry/logging";
import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { sumUsage } from "../disk/usage.js";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";
import type { DiskUsage } from "../store/disk-usage.js";
import type { Workspace } from "../store/removal.js";
import { keptSince } from "../store/retention.js";
import type { Store } from "../store/store.js";
import { DAY, type Micros, now, toIso } from "../time/micros.js";
import { expiredEntries, expiredSignals, type Policy, type PolicyRule } from "./policy.js";

type StoreRoles = Pick<Store, "disk" | "removal" | "retention">;

const log = makeLogger("logferry.retention");

// Measuring the disk usage of a large store is slow, so it may take at most this fraction of the time.
const MEASURING_SHARE = 1 / 200;
/** In `logferry_sweeps`, the tenant that stands for all spans and metric points. */
const SIGNALS = "";

/** What is swept at a time: one tenant's entries of a day, or all spans and metric points of a day. */
interface Unit {
  readonly tenant: string;
  readonly day: Micros;
  /** The number of entries, or the bytes of the spans and points. */
  readonly size: number;
}

/** The removal that is due for a unit. */
interface Work {
  /** Describes what is removed, for the fingerprint. */
  readonly description: unknown;
  /** Resolves to the decrease in the unit's size. */
  run(): Promise<number>;
}

/** Applies the retention rules. */
export class Sweeper {
  readonly #store: StoreRoles;
  readonly #control: Control;
  readonly #workspace: Workspace;
  readonly #oneAtATime = new ConcurrencyLimiter(1, Infinity, "sweeps");
  #last = { rules: "", nextSweepAt: 0 };

  constructor(store: StoreRoles, control: Control, workspace: Workspace) {
    this.#store = store;
    this.#control = control;
    this.#workspace = workspace;
  }

  /** Sweeps each day that needs it. With no rules there is nothing to do, since the store drops expired days whole. */
  sweep(): Promise<void> {
    return this.#oneAtATime.run(async () => {
      const policy = await this.#readPolicy();
      const rules = JSON.stringify(policy.rules);
      if (policy.rules.length === 0) return;
      if (rules === this.#last.rules && performance.now() < this.#last.nextSweepAt) return;
      const startedAt = performance.now();
      const usage = await this.#store.disk.usage("maintenance");
      const nextSweepAt = startedAt + (performance.now() - startedAt) / MEASURING_SHARE;
      await this.#sweepUnits(policy, unitsOf(usage));
      this.#last = { rules, nextSweepAt };
    });
  }

  async #sweepUnits(policy: Policy, units: readonly Unit[]): Promise<void> {
    const swept = await this.#readFingerprints();
    const failures: unknown[] = [];
    for (const unit of units) {
      const due = this.#workOn(policy, unit);
      if (!due || swept.get(keyOf(unit)) === fingerprintOf(due, unit.size)) continue;
      // A day that fails must not block the others, which may belong to other tenants.
      await this.#sweepUnit(unit).catch((error) => failures.push(error));
    }
    if (failures.length > 0) throw failures[0];
  }

  async #sweepUnit(unit: Unit): Promise<void> {
    // A sweep can be long, and someone may have added a rule meanwhile that keeps this day.
    const work = this.#workOn(await this.#readPolicy(), unit);
    if (!work) return;
    const removed = await work.run();
    await this.#control.query(
      `INSERT INTO logferry_sweeps VALUES ($1, $2, $3) ON CONFLICT (tenant, day) DO UPDATE SET fingerprint = $3`,
      [unit.tenant, toIso(unit.day), fingerprintOf(work, unit.size - removed)],
    );
    if (removed === 0) return;
    const details = { tenant: unit.tenant, day: toIso(unit.day).slice(0, 10), entries: removed };
    log.info(details, "The retention rules removed entries. Their stats are kept.");
  }

  #workOn(policy: Policy, { tenant, day }: Unit): Work | undefined {
    const { removal } = this.#store;
    const { lifetimes } = this.#store.retention;
    const range = { from: day, to: day + DAY };
    const isDroppedWhole = day < keptSince(tenant === SIGNALS ? lifetimes.signalDays : lifetimes.rowsDays, now());
    if (isDroppedWhole) return undefined;
    if (tenant === SIGNALS) {
      const tenants = expiredSignals(policy, day, now());
      if (!tenants) return undefined;
      return {
        description: tenants,
        run: () => removal.expireSignals(range, tenants, this.#workspace).then(() => 0),
      };
    }
    const expired = expiredEntries(policy, tenant, now()).find(({ to }) => day < to);
    if (!expired) return undefined;
    return {
      description: expired.conditions,
      run: () => removal.expireLogs({ ...expired, ...range }, this.#workspace),
    };
  }

  async #readPolicy(): Promise<Policy> {
    const sql = "SELECT tenant, query, days FROM logferry_retention_rules ORDER BY tenant, query";
    const rules = await this.#control.query<PolicyRule>(sql);
    // Another collector may have been started with a longer --retention just now.
    if (rules.length > 0) await this.#store.retention.change({});
    return { rules, defaultDays: this.#store.retention.current.rowsDays };
  }

  async #readFingerprints(): Promise<Map<string, string>> {
    const found = await this.#control.query<{ tenant: string; day: Micros; fingerprint: string }>(
      `WITH gone AS (DELETE FROM logferry_sweeps WHERE day < $1)
       SELECT tenant, ${micros("day")}::float8 AS day, fingerprint FROM logferry_sweeps`,
      [toIso(keptSince(this.#store.retention.lifetimes.rowsDays, now()))],
    );
    return new Map(found.map((each) => [keyOf(each), each.fingerprint]));
  }
}

function unitsOf({ services, signals }: DiskUsage): Unit[] {
  const parts = [...services, ...signals.map(({ day, bytes }) => ({ tenant: SIGNALS, day, entries: 0, bytes }))];
  const byKey = new Map(parts.map((part) => [keyOf(part), part]));
  return sumUsage(parts, keyOf)
    .map(({ key, entries, bytes }) => {
      const { tenant, day } = byKey.get(key) as (typeof parts)[number];
      return { tenant, day, size: tenant === SIGNALS ? bytes : entries };
    })
    .sort((a, b) => a.day - b.day);
}

function keyOf({ tenant, day }: Pick<Unit, "tenant" | "day">): string {
  return `${day} ${tenant}`;
}

function fingerprintOf({ description }: Work, size: number): string {
  return createHash("sha256")
    .update(JSON.stringify([description, size]))
    .digest("base64");
}
