import { useState } from "preact/hooks";
import type { Failure } from "../../api.js";
import { ToggleGroup } from "../../components/basics.js";
import { SearchBox } from "../../components/search-box.js";
import { TimeRangePicker } from "../../components/time-range.js";
import { ZONE } from "../../format.js";
import { isPipeline } from "../../query.js";
import { change, navigate } from "../../url.js";
import { canEdit, type ViewProps } from "../view.js";
import { EntryResults } from "./entry-results.js";
import { PipelineResults } from "./pipeline-results.js";
import { SavedSearches } from "./saved-searches.js";

const DEFAULT_AGE = "1h";

/** The search view. A filter shows its entries, and a pipeline its result. */
export function Explore({ url, session }: ViewProps) {
  const [refresh, setRefresh] = useState(0);
  const [error, setError] = useState<Failure>();
  const live = url.live === "1";
  const range = { from: url.from ?? (url.to ? undefined : DEFAULT_AGE), to: url.to, tz: ZONE };
  const reload = () => setRefresh((count) => count + 1);
  const search = (q: string) => {
    change({ q, entry: undefined, at: undefined });
    reload();
  };
  const Results = isPipeline(url.q) || url.signal === "spans" ? PipelineResults : EntryResults;

  return (
    <main class="explore">
      <div class="controls">
        <ToggleGroup
          label="Signal"
          value={url.signal ?? ""}
          options={{ "": "Logs", spans: "Spans" }}
          onChange={(signal) => change({ signal })}
        />
        <SearchBox
          value={url.q ?? ""}
          error={error}
          scope={{ ...range, signal: url.signal }}
          allowsStages
          onSearch={search}
        />
        <TimeRangePicker url={url} fallback={DEFAULT_AGE} />
        <button
          type="button"
          class="live"
          aria-pressed={live}
          onClick={() =>
            change(live ? { live: undefined } : { live: "1", to: undefined, from: url.to ? "5m" : url.from })
          }
        >
          Live
        </button>
        <SavedSearches url={url} session={session} />
        {canEdit(session) && (
          <button
            type="button"
            onClick={() => navigate({ view: "alerts", new: "1", q: asAlert(url.q), signal: url.signal })}
          >
            Alert…
          </button>
        )}
      </div>
      <Results
        url={url}
        session={session}
        filter={{ ...range, q: url.q }}
        live={live}
        refresh={refresh}
        reload={reload}
        onError={setError}
      />
    </main>
  );
}

/** Removes `every` from a query, because an alert's window replaces its time buckets. */
function asAlert(query = ""): string {
  return isPipeline(query) ? query.replace(/\s+every\s+[\w.]+(?=\s*(?:\||by\b|$))/i, "") : query;
}
