import { SEVERITIES } from "@logferry/logging/portable";
import { useEffect, useMemo } from "preact/hooks";
import type { Histogram } from "../../../../src/query/schemas.js";
import { counted } from "../../../../src/values/text.js";
import { useApi } from "../../api.js";
import { ErrorMessage, ToggleGroup, useAction } from "../../components/basics.js";
import { Chart, type ChartData } from "../../components/chart.js";
import { columnsOf } from "../../components/column-button.js";
import { highlighterFor, narrowed } from "../../query.js";
import { change } from "../../url.js";
import { Differences } from "./differences.js";
import { EntryDetails } from "./entry-details.js";
import { ColumnNames, EntryList } from "./entry-list.js";
import { exportEntries } from "./export.js";
import { Fields } from "./fields.js";
import { NoEntries, Welcome } from "./no-entries.js";
import { Patterns } from "./patterns.js";
import type { ResultsProps } from "./results.js";
import { useEntries } from "./use-entries.js";

/** What a filter finds: a histogram, field values, the entries and their details. */
export function EntryResults({ url, session, filter, live, refresh, reload, onError }: ResultsProps) {
  const histogram = useApi("GET /histogram", filter, { refresh, everyMs: live ? 3000 : 0 });
  const chart = useMemo(() => histogram.data && chartOf(histogram.data), [histogram.data]);
  const total = chart?.series.flatMap(({ values }) => values).reduce((sum: number, count) => sum + (count ?? 0), 0);
  const list = useEntries(filter, live, refresh);
  const exporting = useAction();
  const highlighter = useMemo(() => highlighterFor(url.q), [url.q]);
  const columns = columnsOf(url);
  const showsEntries = !url.tab && list.entries.length > 0;
  const onFilter = (term: string) => change({ q: narrowed(url.q, term), tab: undefined });
  useEffect(() => onError(list.error), [list.error, onError]);

  return (
    <>
      <ErrorMessage of={list.error ? list : histogram.error ? histogram : exporting} isMarked />
      {list.warning && (
        <p class="banner" role="status">
          {list.warning}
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
          {!url.q && <Welcome session={session} onArrival={reload} />}
          {chart && total !== 0 && <Chart data={chart} height={130} label="Entries by level over time" />}
          <div class="results-bar">
            <ToggleGroup
              label="Show"
              value={url.tab ?? ""}
              options={{ "": "Entries", patterns: "Patterns", differences: "What is different?" }}
              onChange={(tab) => change({ tab })}
            />
            <span class="muted total">{total !== undefined && counted(total, "entry", "entries")}</span>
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
          {url.outer_from && url.to && !url.tab && (
            <p class="suggestion">
              Is this period a spike?{" "}
              <button type="button" onClick={() => change({ tab: "differences" })}>
                Compare it with the rest
              </button>
            </p>
          )}
          {url.tab === "patterns" && <Patterns filter={filter} refresh={refresh} onFilter={onFilter} />}
          {url.tab === "differences" && <Differences url={url} filter={filter} refresh={refresh} onFilter={onFilter} />}
          {showsEntries && columns.length > 0 && <ColumnNames columns={columns} />}
          {showsEntries && (
            <EntryList
              key={list.key}
              entries={list.entries}
              selected={url.entry}
              highlighter={highlighter}
              columns={columns}
              onNearEnd={list.loadMore}
            />
          )}
          {!url.tab && !showsEntries && !list.loading && !list.error && <NoEntries filter={filter} live={live} />}
        </section>
        {url.entry && (
          <EntryDetails url={url} known={list.entries.find(({ id }) => id === url.entry)} onFilter={onFilter} />
        )}
      </div>
    </>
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
