import { useState } from "preact/hooks";
import type { Failure } from "../../api.js";
import { ZONE } from "../../format.js";
import { Choice } from "../../parts/basics.js";
import { SearchBox } from "../../parts/search-box.js";
import { TimeRangePicker } from "../../parts/time-range.js";
import { isPipeline } from "../../query.js";
import { change, go } from "../../url.js";
import { canEdit, type ViewProps } from "../view.js";
import { EntryResults } from "./entry-results.js";
import { PipelineResults } from "./pipeline-results.js";
import { SavedSearches } from "./saved-searches.js";

const DEFAULT_AGE = "1h";

/** Search. A filter shows its entries, and a pipeline its answer. */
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
        <Choice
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
          <button type="button" onClick={() => go({ view: "alerts", new: "1", q: asAlert(url.q), signal: url.signal })}>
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

/** An alert's window takes the place of a search's buckets. */
function asAlert(query = ""): string {
  return isPipeline(query) ? query.replace(/\s+every\s+[\w.]+(?=\s*(?:\||by\b|$))/i, "") : query;
}
