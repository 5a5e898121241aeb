import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import { type Caller, DEFAULT_TENANT, managedTenant, tenantOfNewRule } from "../access/caller.js";
import * as types from "../access/parameter-types.js";
import type { Control } from "../database/control.js";
import { LIMITS } from "../limits/limits.js";
import { days, flag, optional, required, uuid, type ValuesOf } from "../parameters/parameters.js";
import type { ReadQueue } from "../query/read-queue.js";
import { ruleQuery } from "../query/rule-query.js";
import { daysOrNull, describeDays } from "../store/retention.js";
import type { Store } from "../store/store.js";
import { now } from "../time/micros.js";
import { expiredEntries, type PolicyRule } from "./policy.js";
import { previewRemoval } from "./preview.js";
import type { RetentionChange, RetentionRule } from "./schemas.js";

type StoreRoles = Pick<Store, "reader" | "retention">;

/** The parameter that previews a change without making it. */
const DRY_RUN = { dry_run: optional(flag, "Changes nothing, and reports which entries would be removed.") };

/** The parameters of a retention rule. */
export const NEW_RETENTION_RULE = {
  q: optional(ruleQuery, "Which entries. Default: all that no other rule matches, and spans and metric points."),
  keep: required(
    { ...days, expected: "whole days such as 3d, 2w or 1y, or forever" },
    "For how long, in whole days such as 3d, 2w or 1y, or forever.",
  ),
  tenant: optional(types.tenant, "The tenant that the rule applies to. Default: the caller's."),
  ...DRY_RUN,
};

/** The parameters that remove a retention rule. */
export const RETENTION_RULE_REMOVAL = { id: required(uuid, "The rule's id."), ...DRY_RUN };

const COLUMNS = "id, tenant, query, days, by_operator, created_by, created_at";

const SET = `
  INSERT INTO logferry_retention_rules (tenant, query, days, created_by, by_operator) VALUES ($1, $2, $3, $4, $5)
  ON CONFLICT (tenant, query) DO UPDATE SET days = $3, created_by = $4, by_operator = $5, created_at = now() RETURNING ${COLUMNS}`;

/** The operations on the rules that keep some entries for another period than `--retention`. */
export class RetentionRules {
  readonly #store: StoreRoles;
  readonly #control: Control;
  readonly #queue: ReadQueue;

  constructor(store: StoreRoles, control: Control, queue: ReadQueue) {
    this.#store = store;
    this.#control = control;
    this.#queue = queue;
  }

  /** Lists the tenant's rules. An admin of the default tenant sees those of every tenant. */
  async list(caller: Caller): Promise<{ default_days: number | null; rules: RetentionRule[] }> {
    const tenant = caller.scopes.includes("admin") ? managedTenant(caller) : caller.tenant;
    const { rowsDays } = this.#store.retention.current;
    return { default_days: daysOrNull(rowsDays), rules: await this.#rulesOf(tenant) };
  }

  /** Adds a rule, or changes the period of the one with the same query. */
  async set(caller: Caller, input: ValuesOf<typeof NEW_RETENTION_RULE>): Promise<RetentionChange> {
    const { q: query = "", keep, dry_run, ...wanted } = input;
    const tenant = tenantOfNewRule(caller, wanted.tenant);
    const newRule = { tenant, query, days: daysOrNull(keep) };
    const rules = await this.#rulesOf(tenant);
    const others = rules.filter((rule) => rule.query !== query);
    const isOperator = managedTenant(caller) === null;
    if (!isOperator) {
      requireNotSetByOperator(rules.find((rule) => rule.query === query));
      this.#requireWithinCeiling(keep, rules);
    }
    if (others.length >= LIMITS.rules) {
      throw new CollectorError("invalid", `A tenant can have ${LIMITS.rules} retention rules. Combine some with OR.`);
    }
    if (dry_run) return this.#dryRun(caller, tenant, [...others, newRule]);
    const values = [tenant, query, newRule.days, caller.name, isOperator];
    const [rule] = (await this.#control.query(SET, values)) as [RetentionRule];
    return this.#changed(caller, "A retention rule was set.", rule);
  }

  async remove(caller: Caller, input: ValuesOf<typeof RETENTION_RULE_REMOVAL>): Promise<RetentionChange> {
    const rules = await this.#rulesOf(managedTenant(caller));
    const { id, dry_run } = input;
    const rule = rules.find((each) => each.id === id);
    if (!rule) throw new CollectorError("not_found", `There is no retention rule ${id}.`);
    if (managedTenant(caller) !== null) requireNotSetByOperator(rule);
    const others = rules.filter((each) => each !== rule);
    if (dry_run) return this.#dryRun(caller, rule.tenant, others);
    await this.#control.query("DELETE FROM logferry_retention_rules WHERE id = $1", [id]);
    return this.#changed(caller, "A retention rule was removed.", rule);
  }

  /** A longer period uses the shared disk and keeps the shared daily partitions, so only the operator may grant one. */
  #requireWithinCeiling(days: number, rules: readonly RetentionRule[]): void {
    const granted = rules.find(({ query, by_operator }) => query === "" && by_operator);
    const ceiling = granted ? (granted.days ?? Infinity) : this.#store.retention.current.rowsDays;
    if (days <= ceiling) return;
    throw new CollectorError(
      "forbidden",
      `This tenant's entries can be kept ${describeDays(ceiling)} at most. An admin of ${DEFAULT_TENANT} can set a longer rule.`,
    );
  }

  async #changed(caller: Caller, action: string, rule: RetentionRule): Promise<RetentionChange> {
    audit(caller, action, { tenant: rule.tenant, rule_id: rule.id, query: rule.query, days: rule.days ?? "forever" });
    await this.#store.retention.change({});
    return { dry_run: false, rule };
  }

  async #dryRun(caller: Caller, tenant: string, rules: readonly PolicyRule[]): Promise<RetentionChange> {
    const mayRead = this.#queue.admitRead(caller) === tenant;
    const expired = expiredEntries({ rules, defaultDays: this.#store.retention.current.rowsDays }, tenant, now());
    const { count, sample } = await this.#queue.run(false, () => previewRemoval(this.#store.reader, expired));
    // An operator manages other tenants' rules, and does not read their entries.
    return { dry_run: true, count, sample: mayRead ? sample : [] };
  }

  /** Null stands for every tenant. */
  #rulesOf(tenant: string | null): Promise<RetentionRule[]> {
    const sql = `SELECT ${COLUMNS} FROM logferry_retention_rules WHERE tenant = coalesce($1, tenant) ORDER BY tenant, days, query`;
    return this.#control.query(sql, [tenant]);
  }
}

function requireNotSetByOperator(rule: RetentionRule | undefined): void {
  if (!rule?.by_operator) return;
  throw new CollectorError(
    "forbidden",
    `An admin of ${DEFAULT_TENANT} set that rule, and only such an admin can change it.`,
  );
}
