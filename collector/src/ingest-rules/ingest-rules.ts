import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import { type Caller, managedTenant, tenantOfNewRule } from "../access/caller.js";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { LIMITS } from "../limits/limits.js";
import type { ValuesOf } from "../parameters/parameters.js";
import { type ActiveRules, checkRule } from "./active-rules.js";
import { definitionOf, type NEW_INGEST_RULE } from "./ingest-rule.js";
import type { IngestRule } from "./schemas.js";

const COLUMNS = "id, tenant, action, query, keys, patterns, presets, service, records::float8, created_by, created_at";

const ADD = `
  INSERT INTO logferry_ingest_rules (tenant, action, query, keys, patterns, presets, service, created_by)
  SELECT $1, $2, $3, $4, $5, $6, $7, $8
  WHERE (SELECT count(*) FROM logferry_ingest_rules WHERE tenant = $1) < ${LIMITS.rules} RETURNING ${COLUMNS}`;

/** The operations on the rules that drop or mask records as they arrive. */
export class IngestRules {
  readonly #control: Control;
  readonly #activeRules: ActiveRules;
  readonly #bus: Bus;

  constructor(control: Control, activeRules: ActiveRules, bus: Bus) {
    this.#control = control;
    this.#activeRules = activeRules;
    this.#bus = bus;
  }

  async list(caller: Caller): Promise<{ rules: IngestRule[] }> {
    const tenant = managedTenant(caller);
    await this.#activeRules.saveCounts();
    const sql = `SELECT ${COLUMNS} FROM logferry_ingest_rules WHERE tenant = coalesce($1, tenant) ORDER BY tenant, created_at`;
    return { rules: await this.#control.query(sql, [tenant]) };
  }

  async add(caller: Caller, parameters: ValuesOf<typeof NEW_INGEST_RULE>): Promise<IngestRule> {
    const tenant = tenantOfNewRule(caller, parameters.tenant);
    const definition = definitionOf(parameters);
    await checkRule(definition);
    const { action, query, keys, patterns, presets, service } = definition;
    const values = [tenant, action, query, keys, patterns, presets, service, caller.name];
    const [rule] = await this.#control.query<IngestRule>(ADD, values);
    if (!rule)
      throw new CollectorError("invalid", `A tenant can have ${LIMITS.rules} ingest rules. Combine or remove some.`);
    return this.#changed(caller, "An ingest rule was added.", rule);
  }

  async remove(caller: Caller, id: string): Promise<IngestRule> {
    const tenant = managedTenant(caller);
    const sql = `DELETE FROM logferry_ingest_rules WHERE id = $1 AND tenant = coalesce($2, tenant) RETURNING ${COLUMNS}`;
    const [rule] = await this.#control.query<IngestRule>(sql, [id, tenant]);
    if (!rule) throw new CollectorError("not_found", `There is no ingest rule ${id}.`);
    return this.#changed(caller, "An ingest rule was removed.", rule);
  }

  /**
   * Activates the change on this collector before responding. The rule's text may be a secret, so it is not audited.
   */
  async #changed(caller: Caller, action: string, rule: IngestRule): Promise<IngestRule> {
    audit(caller, action, { tenant: rule.tenant, rule_id: rule.id, action: rule.action });
    await this.#bus.publish("rules", {});
    await this.#activeRules.load();
    return rule;
  }
}
