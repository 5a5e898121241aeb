import { useRef } from "preact/hooks";
import type { Dashboard } from "../../../../src/dashboards/schemas.js";
import { parseDuration } from "../../../../src/time/micros.js";
import { call, type Failure, useApi } from "../../api.js";
import { Empty, ErrorMessage, Link, Table, useAction } from "../../components/basics.js";
import { TimeRangePicker } from "../../components/time-range.js";
import { download } from "../../download.js";
import { change, navigate } from "../../url.js";
import { stateOf } from "../explore/saved-searches.js";
import { canEdit, type ViewProps } from "../view.js";
import { OVERVIEW } from "./overview.js";
import { SearchPanel } from "./panel.js";

const SHORTEST_REFRESH_MS = 5000;

/** The overview or a saved dashboard, over one range, and below it the saved searches. */
export function Dashboards({ url, session }: ViewProps) {
  const fetched = useApi("GET /definitions");
  const { searches = [], dashboards = [] } = fetched.data ?? {};
  const action = useAction();
  const file = useRef<HTMLInputElement>(null);
  const edit = (work: () => Promise<unknown>) => action.run(() => work().then(fetched.reload));
  const isEditor = canEdit(session);

  const dashboard = dashboards.find(({ name }) => name === url.dashboard);
  const saved = (dashboard?.searches ?? []).flatMap((name) => searches.find((search) => search.name === name) ?? []);
  const shown = url.dashboard ? saved : OVERVIEW;
  const age = dashboard?.range ?? "1h";
  const range = { from: url.from ?? (url.to ? undefined : age), to: url.to };
  const refresh = url.refresh ?? dashboard?.refresh ?? "off";
  const refreshMs = (parseDuration(refresh) ?? 0) / 1000;
  const defaults = { range: !url.to && url.from ? url.from : age, refresh: refresh === "off" ? null : refresh };
  const hasOtherDefaults = dashboard && (defaults.range !== dashboard.range || defaults.refresh !== dashboard.refresh);

  const save = (changes: Partial<Dashboard>) => edit(() => call("POST /dashboards", { ...dashboard, ...changes }));
  const remove = (kind: "searches" | "dashboards", name: string) =>
    confirm(`Remove ${name}?`) &&
    edit(() =>
      call(`DELETE /${kind}/:name`, { name }).then(() => kind === "dashboards" && navigate({ view: "dashboards" })),
    );
  const names = shown.map(({ name }) => name);

  return (
    <main class="page dashboards">
      <div class="controls">
        <select
          aria-label="Dashboard"
          value={url.dashboard ?? ""}
          onChange={(event) => navigate({ view: "dashboards", dashboard: event.currentTarget.value })}
        >
          <option value="">Overview</option>
          {dashboards.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
        <TimeRangePicker url={url} fallback={age} />
        <select
          aria-label="Refresh"
          value={refresh}
          onChange={(event) => change({ refresh: event.currentTarget.value }, true)}
        >
          {[...new Set(["off", "5s", "30s", "1m", "5m", refresh])].map((each) => (
            <option key={each} value={each}>
              {each === "off" ? "No refresh" : `Refresh every ${each}`}
            </option>
          ))}
        </select>
        {isEditor && hasOtherDefaults && (
          <button type="button" onClick={() => save(defaults)}>
            Keep these settings
          </button>
        )}
        <span class="grow" />
        <button
          type="button"
          class="quiet"
          onClick={() => download("logferry.json", [JSON.stringify(fetched.data, null, 2), "\n"])}
        >
          ↓ Export
        </button>
        {isEditor && (
          <button type="button" class="quiet" onClick={() => file.current?.click()}>
            ↑ Apply a file
          </button>
        )}
        <input
          ref={file}
          type="file"
          accept=".json"
          hidden
          onInput={({ currentTarget }) => edit(() => applyFile(currentTarget))}
        />
        {isEditor && dashboard && (
          <button type="button" class="quiet" onClick={() => remove("dashboards", dashboard.name)}>
            Remove the dashboard
          </button>
        )}
      </div>
      <ErrorMessage of={action.error ? action : fetched} />
      {fetched.data && shown.length === 0 && (
        <Empty title={dashboard ? "This dashboard is empty" : "There is no such dashboard"}>
          Under Explore, save a search and name a dashboard for it.
        </Empty>
      )}
      <div class="charts">
        {shown.map((search, index) => (
          <SearchPanel
            key={`${url.dashboard} ${search.name}`}
            search={search}
            range={range}
            everyMs={refreshMs && Math.max(refreshMs, SHORTEST_REFRESH_MS)}
          >
            {isEditor && dashboard && index > 0 && (
              <button
                type="button"
                class="quiet"
                aria-label={`Move ${search.name} forward`}
                onClick={() => save({ searches: names.toSpliced(index, 1).toSpliced(index - 1, 0, search.name) })}
              >
                ←
              </button>
            )}
            {isEditor && dashboard && (
              <button
                type="button"
                class="quiet"
                aria-label={`Remove ${search.name} from the dashboard`}
                onClick={() => save({ searches: names.toSpliced(index, 1) })}
              >
                ✕
              </button>
            )}
          </SearchPanel>
        ))}
      </div>
      {searches.length > 0 && <h1>Saved searches</h1>}
      {searches.length > 0 && (
        <Table
          headings={["Name", "Search", ""]}
          rows={searches.map((search) => [
            <Link key="name" to={stateOf(search)}>
              {search.name}
            </Link>,
            <code key="query">{search.q}</code>,
            isEditor && (
              <span key="actions" class="actions">
                {dashboard && !names.includes(search.name) && (
                  <button type="button" onClick={() => save({ searches: [...names, search.name] })}>
                    Add here
                  </button>
                )}
                <button type="button" onClick={() => remove("searches", search.name)}>
                  Remove
                </button>
              </span>
            ),
          ])}
        />
      )}
    </main>
  );
}

async function applyFile(input: HTMLInputElement): Promise<void> {
  const text = await input.files?.[0]?.text();
  // Reset the input, so that the same file can be chosen again.
  input.value = "";
  if (text === undefined) return;
  let document: Record<string, unknown>;
  try {
    document = JSON.parse(text);
  } catch {
    throw { code: "invalid", message: "The file is not JSON. Choose one that Export has made." } satisfies Failure;
  }
  await call("POST /definitions", document);
}
