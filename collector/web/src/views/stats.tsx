import { SEVERITIES } from "@logferry/logging/portable";
import type { StatsDimension, StatsEntry } from "@logferry/telemetry";
import { useMemo } from "preact/hooks";
import { useApi } from "../api.js";
import { Empty, ErrorMessage, Link, Share, Table, Tiles, ToggleGroup } from "../components/basics.js";
import { Chart, type ChartData, nthColour } from "../components/chart.js";
import { SearchBox } from "../components/search-box.js";
import { TimeRangePicker } from "../components/time-range.js";
import { formatCount, localTime, ZONE } from "../format.js";
import { narrowed, termOf } from "../query.js";
import { change } from "../url.js";
import type { ViewProps } from "./view.js";

const GROUPS: Record<string, string> = { level: "Level", source_name: "Service", component: "Component" };
const MAX_ROWS = 500;
const MAX_SERIES = 7;
// A lone bar would fill the chart.
const MIN_BARS = 12;

/** Counts by hour or day, in the viewer's time zone. */
export function Stats({ url }: ViewProps) {
  const granularity = url.by === "day" ? "day" : "hour";
  const [periodMs, fallback] = granularity === "day" ? [86_400_000, "30d"] : [3_600_000, "24h"];
  const group = (url.group && url.group in GROUPS ? url.group : "level") as StatsDimension;
  const fetched = useApi("GET /stats", {
    q: url.q,
    from: url.from ?? fallback,
    to: url.to,
    tz: ZONE,
    granularity,
    group_by: group,
  });
  const { entries, summary } = fetched.data ?? {};
  const chart = useMemo(() => entries && chartOf(entries, group, periodMs), [entries, group, periodMs]);
  const newest = entries?.slice(-MAX_ROWS).reverse() ?? [];
  const largest = Math.max(...newest.map(({ log_count }) => log_count));

  const rows = newest.map(({ period_start, [group]: value = "", log_count, unique_sessions, unique_accounts }) => [
    <Link
      key="period"
      to={{
        q: narrowed(url.q, termOf(group, value)),
        from: period_start,
        to: new Date(Date.parse(period_start) + periodMs).toISOString(),
      }}
    >
      {localTime(period_start).slice(0, granularity === "day" ? 10 : 16)}
    </Link>,
    value,
    ...[unique_sessions, unique_accounts, log_count].map(formatCount),
    <Share key="share" of={log_count / largest} />,
  ]);
  return (
    <main class="page">
      <div class="controls">
        <SearchBox
          value={url.q ?? ""}
          error={fetched.error}
          scope={{ from: url.from ?? fallback, to: url.to }}
          onSearch={(q) => (q === (url.q ?? "") ? fetched.reload() : change({ q }))}
        />
        <ToggleGroup
          label="Period"
          value={granularity}
          options={{ hour: "By hour", day: "By day" }}
          onChange={(by) => change({ by, from: undefined, to: undefined })}
        />
        <ToggleGroup label="Group by" value={group} options={GROUPS} onChange={(name) => change({ group: name })} />
        <TimeRangePicker url={url} fallback={fallback} />
      </div>
      <ErrorMessage of={fetched} isMarked />
      {summary?.exact === false && (
        <p class="banner">Part of the range is past the retention period, so its counts may be coarser or missing.</p>
      )}
      {summary?.log_count === 0 && <Empty title="No entries match">Loosen the query, or look further back.</Empty>}
      {chart && summary && summary.log_count > 0 && (
        <>
          <Tiles
            of={{
              Entries: formatCount(summary.log_count),
              Sessions: formatCount(summary.unique_sessions),
              Accounts: formatCount(summary.unique_accounts),
            }}
          />
          <div class="card">
            <Chart data={chart} height={240} label={`Entries by ${granularity}`} />
          </div>
          <Table
            headings={[
              `${granularity === "day" ? "Day" : "Hour"} (${ZONE})`,
              GROUPS[group] ?? "",
              "#Sessions",
              "#Accounts",
              "#Entries",
              "",
            ]}
            rows={rows}
          />
          {(entries?.length ?? 0) > MAX_ROWS && (
            <p class="muted">The table shows the newest {MAX_ROWS} rows. Zoom in to see others.</p>
          )}
        </>
      )}
    </main>
  );
}

function chartOf(entries: StatsEntry[], group: StatsDimension, barMs: number): ChartData {
  const totals = new Map<string, number>();
  for (const { [group]: value = "", log_count } of entries) totals.set(value, (totals.get(value) ?? 0) + log_count);
  const largest = [...totals].sort((a, b) => b[1] - a[1]).map(([value]) => value);
  const labels: string[] =
    group === "level" ? SEVERITIES.filter((level) => totals.has(level)).reverse() : largest.slice(0, MAX_SERIES);
  // A day is not always 24 hours long, so each period goes to the nearest bar.
  const timeOf = (entry?: StatsEntry) => Date.parse(entry?.period_start ?? "");
  const start = Math.min(timeOf(entries[0]), timeOf(entries.at(-1)) - (MIN_BARS - 1) * barMs);
  const barIndexOf = (entry?: StatsEntry) => Math.round((timeOf(entry) - start) / barMs);
  const times = Array.from({ length: barIndexOf(entries.at(-1)) + 1 }, (_, index) => start + index * barMs);
  const series = [...labels, ...(totals.size > labels.length ? ["others"] : [])].map((label, index) => ({
    label: label || "(empty)",
    colour: group === "level" ? label : nthColour(index),
    values: times.map(() => 0),
  }));
  for (const entry of entries) {
    const values = series.at(labels.indexOf(entry[group] ?? ""))?.values ?? [];
    values[barIndexOf(entry)] = (values[barIndexOf(entry)] ?? 0) + entry.log_count;
  }
  return { times, series, barMs };
}
