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

// Its engine for patterns is large, and a collector with no rule never loads it.
const loadCompiler = async () => (await import("./tenant-rules.js")).TenantRules;

/** Throws a `CollectorError` if a rule could not run. */
export async function checkRule(definition: RuleDefinition): Promise<void> {
  const TenantRules = await loadCompiler();
  new TenantRules([{ ...definition, id: "" }], () => {});
}

/** This collector's copy of every tenant's ingest rules, and its counts of what they have done. */
export class ActiveRules {
  readonly #control: Control;
  readonly #metrics: Metrics;
  readonly #loading = new ConcurrencyLimiter(1, Infinity, "loads");
  #byTenant = new Map<string, CompiledRules>();
  /** A rule never changes under its id, so the ids tell whether the copy is current. */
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

  /** Follows the rules as they are stored now. */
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
