import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import type { CompiledRules } from "../ingest/compiled-rules.js";
import { ConcurrencyLimiter } from "../load/concurrency-limiter.js";
import type { Metrics } from "../metrics/metrics.js";
import type { IngestRule, RuleDefinition } from "./schemas.js";
import type { HitListener } from "./tenant-rules.js";

const RULES =
  "SELECT id, tenant, action, query, keys, patterns, presets, service FROM logferry_ingest_rules ORDER BY created_at";

const ADD_COUNTS = `
  UPDATE logferry_ingest_rules rules SET records = records + added
  FROM unnest($1::text[]::uuid[], $2::bigint[]) counts (id, added) WHERE rules.id = counts.id`;

// Loaded lazily: the regular expression engine is large, and a collector with no rules does not need it.
const loadCompiler = async () => (await import("./tenant-rules.js")).TenantRules;

/** Throws a `CollectorError` if a rule does not compile. */
export async function checkRule(definition: RuleDefinition): Promise<void> {
  const TenantRules = await loadCompiler();
  new TenantRules([{ ...definition, id: "" }], () => {});
}

/** This collector's compiled copy of every tenant's ingest rules, and its counts of the records that they matched. */
export class ActiveRules {
  readonly #control: Control;
  readonly #metrics: Metrics;
  readonly #loading = new ConcurrencyLimiter(1, Infinity, "loads");
  #byTenant = new Map<string, CompiledRules>();
  /** Rules are immutable, so comparing ids shows whether the copy is current. */
  #loadedIds = "";
  #unsaved = new Map<string, number>();

  constructor(control: Control, bus: Bus, metrics: Metrics) {
    this.#control = control;
    this.#metrics = metrics;
    // If this fails, the periodic load reports it.
    bus.on("rules", () => void this.load().catch(() => {}));
  }

  /** Undefined for a tenant that has no rule. */
  of(tenant: string): CompiledRules | undefined {
    return this.#byTenant.get(tenant);
  }

  /** Reloads the rules from the database, and compiles them if they have changed. */
  load(): Promise<void> {
    return this.#loading.run(async () => {
      const rules = await this.#control.query<IngestRule>(RULES);
      const ids = rules.map(({ id }) => id).join();
      if (ids === this.#loadedIds) return;
      const TenantRules = await loadCompiler();
      const activeRules = new Map<string, CompiledRules>();
      for (const tenant of new Set(rules.map((rule) => rule.tenant))) {
        const own = rules.filter((rule) => rule.tenant === tenant);
        activeRules.set(tenant, new TenantRules(own, this.#count));
      }
      this.#byTenant = activeRules;
      this.#loadedIds = ids;
    });
  }

  /** Adds this collector's counts to the stored ones. */
  async saveCounts(): Promise<void> {
    const counts = this.#unsaved;
    if (counts.size === 0) return;
    this.#unsaved = new Map();
    try {
      await this.#control.query(ADD_COUNTS, [[...counts.keys()], [...counts.values()]]);
    } catch (error) {
      for (const [id, count] of counts) this.#add(id, count);
      throw error;
    }
  }

  readonly #count: HitListener = (id, action) => {
    this.#add(id, 1);
    if (action === "drop") this.#metrics.records.inc({ outcome: "dropped" });
  };

  #add(id: string, count: number): void {
    this.#unsaved.set(id, (this.#unsaved.get(id) ?? 0) + count);
  }
}
