import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import { type Caller, demand, demandEditor } from "../access/caller.js";
import type { Control, Statements } from "../database/control.js";
import { lockTenant, type Section } from "../definitions/section.js";
import { LIMITS } from "../limits/limits.js";
import { readParameters, required, title } from "../parameters/parameters.js";
import { excerpt } from "../values/json.js";
import { type Dashboard, readDashboard, readSearch, type Search } from "./definitions.js";

type Kind = "search" | "dashboard";

const SAVE = `
  INSERT INTO logferry_saved (tenant, kind, name, definition, saved_by) VALUES ($1, $2, $3, $4::text::jsonb, $5)
  ON CONFLICT (tenant, kind, name) DO UPDATE SET definition = excluded.definition, saved_by = excluded.saved_by, saved_at = now()`;

const TAKE_OFF_DASHBOARDS = `
  UPDATE logferry_saved SET definition = jsonb_set(definition, '{searches}', (definition -> 'searches') - $2::text)
  WHERE tenant = $1 AND kind = 'dashboard' AND definition -> 'searches' ? $2`;

/** The operations on a tenant's saved searches and dashboards. Whoever may both read and write may change them. */
export class Dashboards {
  /** Searches come first, since a dashboard names them. */
  readonly sections: Record<"searches" | "dashboards", Section>;
  readonly #control: Control;

  constructor(control: Control) {
    this.#control = control;
    this.sections = {
      searches: { export: (caller) => this.searches(caller), apply: saveSearch },
      dashboards: { export: (caller) => this.dashboards(caller), apply: saveDashboard },
    };
  }

  async searches(caller: Caller): Promise<Search[]> {
    const saved = await this.#list<Search>(caller, "search");
    return saved.map(({ name, q, signal, display }) => ({ name, q, signal, display }));
  }

  async dashboards(caller: Caller): Promise<Dashboard[]> {
    const saved = await this.#list<Dashboard>(caller, "dashboard");
    return saved.map(({ name, searches, range, refresh }) => ({ name, searches, range, refresh }));
  }

  async save(caller: Caller, kind: Kind, input: unknown): Promise<Search | Dashboard> {
    demandEditor(caller);
    const save = kind === "search" ? saveSearch : saveDashboard;
    const saved = await this.#control.transact<Search | Dashboard>((statements) => save(statements, caller, input));
    audit(caller, `A ${kind} was saved.`, { name: saved.name });
    return saved;
  }

  /** A search is taken off the dashboards that have it. */
  async remove(caller: Caller, kind: Kind, input: unknown): Promise<{ name: string }> {
    demandEditor(caller);
    const { name } = readParameters({ name: required(title) }, input);
    await this.#control.transact(async (statements) => {
      await lockTenant(statements, caller);
      const sql = "DELETE FROM logferry_saved WHERE tenant = $1 AND kind = $2 AND name = $3 RETURNING 1";
      const [removed] = await statements.query(sql, [caller.tenant, kind, name]);
      if (!removed) throw new CollectorError("not_found", `There is no ${kind} of that name.`);
      if (kind === "search") await statements.query(TAKE_OFF_DASHBOARDS, [caller.tenant, name]);
    });
    audit(caller, `A ${kind} was removed.`, { name });
    return { name };
  }

  async #list<Saved>(caller: Caller, kind: Kind): Promise<Saved[]> {
    demand(caller, "read");
    const sql =
      "SELECT name, definition::text FROM logferry_saved WHERE tenant = $1 AND kind = $2 ORDER BY lower(name), name";
    const rows = await this.#control.query<{ name: string; definition: string }>(sql, [caller.tenant, kind]);
    return rows.map(({ name, definition }) => ({ name, ...JSON.parse(definition) }));
  }
}

async function saveSearch(statements: Statements, caller: Caller, input: unknown): Promise<Search> {
  const search = readSearch(input);
  await lockTenant(statements, caller);
  await write(statements, caller, "search", search);
  return search;
}

async function saveDashboard(statements: Statements, caller: Caller, input: unknown): Promise<Dashboard> {
  const dashboard = readDashboard(input);
  await lockTenant(statements, caller);
  const [missing] = await statements.query<{ name: string }>(
    `SELECT name FROM unnest($2::text[]) wanted (name)
     WHERE NOT EXISTS (SELECT FROM logferry_saved saved WHERE tenant = $1 AND kind = 'search' AND saved.name = wanted.name)`,
    [caller.tenant, dashboard.searches],
  );
  if (missing) throw new CollectorError("invalid", `There is no saved search ${excerpt(missing.name)}. Save it first.`);
  await write(statements, caller, "dashboard", dashboard);
  return dashboard;
}

async function write(
  statements: Statements,
  caller: Caller,
  kind: Kind,
  { name, ...definition }: Search | Dashboard,
): Promise<void> {
  await statements.query(SAVE, [caller.tenant, kind, name, JSON.stringify(definition), caller.name]);
  const sql = `SELECT 1 FROM logferry_saved WHERE tenant = $1 AND kind = $2 OFFSET ${LIMITS.saved}`;
  const [beyond] = await statements.query(sql, [caller.tenant, kind]);
  if (beyond)
    throw new CollectorError("invalid", `The tenant has reached the limit of ${LIMITS.saved} of these. Remove some.`);
}
