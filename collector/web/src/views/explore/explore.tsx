import { SEVERITIES } from "@logferry/logging/portable";
import { useMemo, useState } from "preact/hooks";
import type { Histogram } from "../../../../src/query/aggregates.js";
import { useApi } from "../../api.js";
import { narrowed, soughtBy, whole, ZONE } from "../../format.js";
import { Choice, Problem, useAction } from "../../parts/basics.js";
import { Chart, type ChartData } from "../../parts/chart.js";
import { SearchBox } from "../../parts/search-box.js";
import { TimeRange } from "../../parts/time-range.js";
import { change } from "../../url.js";
import type { ViewProps } from "../view.js";
import { EntryDetails } from "./entry-details.js";
import { EntryList } from "./entry-list.js";
import { exportEntries } from "./export.js";
import { Fields } from "./fields.js";
import { NoEntries, Welcome } from "./no-entries.js";
import { Patterns } from "./patterns.js";
import { useEntries } from "./use-entries.js";

const DEFAULT_AGE = "1h";

/** Search, with a histogram, field values, the entries and their details. */
export function Explore({ url, session }: ViewProps) {
  const [refresh, setRefresh] = useState(0);
  const live = url.live === "1";
  const filter = { q: url.q, from: url.from ?? (url.to ? undefined : DEFAULT_AGE), to: url.to, tz: ZONE };
  const polling = { refresh, everyMs: live ? 3000 : 0 };
  const histogram = useApi<Histogram>("histogram", filter, polling);
  const chart = useMemo(() => histogram.data && chartOf(histogram.data), [histogram.data]);
  const total = chart?.series.flatMap(({ values }) => values).reduce((sum: number, count) => sum + (count ?? 0), 0);
  const list = useEntries(filter, live, refresh);
  const exporting = useAction();
  const onFilter = (term: string) => change({ q: narrowed(url.q, term), tab: undefined });
  const search = (q: string) => {
    change({ q, entry: undefined, at: undefined });
    setRefresh(refresh + 1);
  };

  return (
    <main class="explore">
      <div class="controls">
        <SearchBox value={url.q ?? ""} error={list.error} onSearch={search} />
        <TimeRange url={url} fallback={DEFAULT_AGE} />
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
      </div>
      <Problem of={list.error ? list : histogram.error ? histogram : exporting} />
      {list.notice && (
        <p class="notice" role="status">
          {list.notice}
        </p>
      )}
      <div class="columns">
        <Fields
          filter={filter}
          entries={list.entries}
          polling={{ refresh, everyMs: live ? 10_000 : 0 }}
          onFilter={onFilter}
        />
        <section class="results" aria-busy={list.loading}>
          {!url.q && <Welcome session={session} onArrival={() => setRefresh(refresh + 1)} />}
          {chart && total !== 0 && <Chart data={chart} height={130} label="Entries by level over time" />}
          <div class="results-bar">
            <Choice
              label="Show"
              value={url.tab ?? ""}
              options={{ "": "Entries", patterns: "Patterns" }}
              onChange={(tab) => change({ tab })}
            />
            <span class="muted total">
              {total !== undefined && `${whole(total)} ${total === 1 ? "entry" : "entries"}`}
            </span>
            {(["csv", "jsonl"] as const).map((format) => (
              <button
                key={format}
                type="button"
                class="quiet"
                disabled={exporting.busy}
                onClick={() => exporting.run(() => exportEntries(filter, format))}
              >
                ↓ {format === "csv" ? "CSV" : "JSON Lines"}
              </button>
            ))}
          </div>
          {url.tab === "patterns" ? (
            <Patterns filter={filter} refresh={refresh} onFilter={onFilter} />
          ) : list.entries.length > 0 ? (
            <EntryList
              key={list.key}
              entries={list.entries}
              selected={url.entry}
              sought={soughtBy(url.q)}
              onNearEnd={list.loadMore}
            />
          ) : (
            !list.loading && !list.error && <NoEntries live={live} />
          )}
        </section>
        {url.entry && (
          <EntryDetails url={url} known={list.entries.find(({ id }) => id === url.entry)} onFilter={onFilter} />
        )}
      </div>
    </main>
  );
}

function chartOf({ from, to, step_seconds, buckets }: Histogram): ChartData {
  const barMs = step_seconds * 1000;
  const counts = new Map(buckets.map((bucket) => [Date.parse(bucket.time), bucket.counts]));
  const anchor = Date.parse(buckets[0]?.time ?? from);
  const times: number[] = [];
  for (let time = anchor - Math.ceil((anchor - Date.parse(from)) / barMs) * barMs; time < Date.parse(to); time += barMs)
    times.push(time);
  const series = SEVERITIES.map((level) => ({
    label: level,
    colour: level,
    values: times.map((time) => counts.get(time)?.[level] ?? 0),
  }));
  // The most severe are at the bottom, where a thin layer is easiest to see.
  return { times, barMs, series: series.filter(({ values }) => values.some(Boolean)).reverse() };
}
