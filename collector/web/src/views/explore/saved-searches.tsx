import { useState } from "preact/hooks";
import type { Search } from "../../../../src/dashboards/schemas.js";
import { call, useApi } from "../../api.js";
import { Field, Form } from "../../components/basics.js";
import { change, type UrlState } from "../../url.js";
import { canEdit, type Session } from "../view.js";

/** The state of the page that shows a saved search. */
export function stateOf({ name, q, signal, display }: Search): UrlState {
  return {
    view: "explore",
    saved: name,
    q,
    signal: signal === "spans" ? signal : undefined,
    display: display ?? undefined,
  };
}

/** A list of the saved searches to open, and a form that saves the present one. */
export function SavedSearches({ url, session }: { url: UrlState; session: Session }) {
  const [saving, setSaving] = useState(false);
  const fetched = useApi("GET /searches");
  const { dashboards = [] } = useApi(saving ? "GET /dashboards" : undefined).data ?? {};
  const searches = fetched.data?.searches ?? [];
  const shown = searches.find(({ name, q }) => name === url.saved && q === (url.q ?? ""));

  const save = async ({ name = "", dashboard = "" }: Record<string, string>) => {
    const isAnother = name.trim() !== url.saved && searches.some((search) => search.name === name.trim());
    if (isAnother && !confirm(`Replace the saved search ${name}?`)) return;
    const saved = await call("POST /searches", { name, q: url.q, signal: url.signal, display: url.display });
    if (dashboard.trim()) await addToDashboard(saved.name, dashboard.trim());
    change({ saved: saved.name }, true);
    fetched.reload();
    setSaving(false);
  };
  const open = (name: string) => {
    const search = searches.find((each) => each.name === name);
    if (search) change({ ...stateOf(search), entry: undefined, at: undefined, tab: undefined });
  };
  return (
    <div class="range">
      {searches.length > 0 && (
        <select
          class="saved"
          aria-label="Saved searches"
          value={shown?.name ?? ""}
          onChange={(event) => open(event.currentTarget.value)}
        >
          <option value="">Saved searches</option>
          {searches.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
      {canEdit(session) && (
        <button type="button" aria-expanded={saving} onClick={() => setSaving(!saving)}>
          Save…
        </button>
      )}
      {saving && (
        <Form class="popover" submit="Save" action={save}>
          <Field label="Name" name="name" defaultValue={url.saved} required />
          <Field label="Add to a dashboard" name="dashboard" list="dashboards" placeholder="none, or a new one" />
          <datalist id="dashboards">
            {dashboards.map(({ name }) => (
              <option key={name} value={name} />
            ))}
          </datalist>
        </Form>
      )}
    </div>
  );
}

async function addToDashboard(search: string, name: string): Promise<void> {
  const { dashboards } = await call("GET /dashboards");
  const known = dashboards.find((dashboard) => dashboard.name === name);
  await call("POST /dashboards", { ...known, name, searches: [...(known?.searches ?? []), search] });
}
