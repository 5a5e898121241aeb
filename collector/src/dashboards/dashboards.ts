import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import type { Control, Statements } from "../database/control.js";
import { lockTenant, type Section } from "../definitions/section.js";
import { LIMITS } from "../limits/limits.js";
import { excerpt } from "../values/json.js";
import { readDashboard, readSearch } from "./definitions.js";
import type { Dashboard, Search } from "./schemas.js";

type Kind = "search" | "dashboard";

const SAVE = `
  INSERT INTO logferry_saved (tenant, kind, name, definition, saved_by) VALUES ($1, $2, $3, $4::text::jsonb, $5)
  ON CONFLICT (tenant, kind, name) DO UPDATE SET definition = excluded.definition, saved_by = excluded.saved_by, saved_at = now()`;

const REMOVE_FROM_DASHBOARDS = `
  UPDATE logferry_saved SET definition = jsonb_set(definition, '{searches}', (definition -> 'searches') - $2::text)
  WHERE tenant = $1 AND kind = 'dashboard' AND definition -> 'searches' ? $2`;

/** The operations on a tenant's saved searches and dashboards. */
export class Dashboards {
  /** Searches are applied first, because dashboards refer to them. */
  readonly sections: { searches: Section<Search[]>; dashboards: Section<Dashboard[]> };
  readonly #control: Control;

  constructor(control: Control) {
    this.#control = control;
    this.sections = {
      searches: {
        export: (caller) => this.listSearches(caller),
        apply: (statements, caller, input) => writeSearch(statements, caller, readSearch(input)),
      },
      dashboards: {
        export: (caller) => this.listDashboards(caller),
        apply: (statements, caller, input) => writeDashboard(statements, caller, readDashboard(input)),
      },
    };
  }

  async listSearches(caller: Caller): Promise<Search[]> {
    const saved = await this.#list<Search>(caller, "search");
    return saved.map(({ name, q, signal, display }) => ({ name, q, signal, display }));
  }

  async listDashboards(caller: Caller): Promise<Dashboard[]> {
    const saved = await this.#list<Dashboard>(caller, "dashboard");
    return saved.map(({ name, searches, range, refresh }) => ({ name, searches, range, refresh }));
  }

  async saveSearch(caller: Caller, search: Search): Promise<Search> {
    await this.#control.transact((statements) => writeSearch(statements, caller, search));
    audit(caller, "A search was saved.", { name: search.name });
    return search;
  }

  async saveDashboard(caller: Caller, dashboard: Dashboard): Promise<Dashboard> {
    await this.#control.transact((statements) => writeDashboard(statements, caller, dashboard));
    audit(caller, "A dashboard was saved.", { name: dashboard.name });
    return dashboard;
  }

  /** Removes a saved search or a dashboard. A search is also removed from the dashboards that show it. */
  async remove(caller: Caller, kind: Kind, name: string): Promise<{ name: string }> {
    await this.#control.transact(async (statements) => {
      await lockTenant(statements, caller);
      const sql = "DELETE FROM logferry_saved WHERE tenant = $1 AND kind = $2 AND name = $3 RETURNING 1";
      const [removed] = await statements.query(sql, [caller.tenant, kind, name]);
      if (!removed) throw new CollectorError("not_found", `There is no ${kind} of that name.`);
      if (kind === "search") await statements.query(REMOVE_FROM_DASHBOARDS, [caller.tenant, name]);
    });
    audit(caller, `A ${kind} was removed.`, { name });
    return { name };
  }

  async #list<Saved>(caller: Caller, kind: Kind): Promise<Saved[]> {
    const sql =
      "SELECT name, definition::text FROM logferry_saved WHERE tenant = $1 AND kind = $2 ORDER BY lower(name), name";
    const rows = await this.#control.query<{ name: string; definition: string }>(sql, [caller.tenant, kind]);
    return rows.map(({ name, definition }) => ({ name, ...JSON.parse(definition) }));
  }
}

async function writeSearch(statements: Statements, caller: Caller, search: Search): Promise<void> {
  await lockTenant(statements, caller);
  await write(statements, caller, "search", search);
}

async function writeDashboard(statements: Statements, caller: Caller, dashboard: Dashboard): Promise<void> {
  await lockTenant(statements, caller);
  const [missing] = await statements.query<{ name: string }>(
    `SELECT name FROM unnest($2::text[]) wanted (name)
     WHERE NOT EXISTS (SELECT FROM logferry_saved saved WHERE tenant = $1 AND kind = 'search' AND saved.name = wanted.name)`,
    [caller.tenant, dashboard.searches],
  );
  if (missing) throw new CollectorError("invalid", `There is no saved search ${excerpt(missing.name)}. Save it first.`);
  await write(statements, caller, "dashboard", dashboard);
}

async function write(
  statements: Statements,
  caller: Caller,
  kind: Kind,
  { name, ...definition }: Search | Dashboard,
): Promise<void> {
  await statements.query(SAVE, [caller.tenant, kind, name, JSON.stringify(definition), caller.name]);
  const sql = `SELECT 1 FROM logferry_saved WHERE tenant = $1 AND kind = $2 OFFSET ${LIMITS.saved}`;
  const [overLimit] = await statements.query(sql, [caller.tenant, kind]);
  if (overLimit)
    throw new CollectorError("invalid", `The tenant has reached the limit of ${LIMITS.saved} of these. Remove some.`);
}
