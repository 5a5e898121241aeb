import type { MetricInfo, Series } from "@logferry/telemetry";
import { useMemo } from "preact/hooks";
import { useApi } from "../api.js";
import { Empty, ErrorMessage } from "../components/basics.js";
import { Chart, type ChartData, nthColour } from "../components/chart.js";
import { TimeRangePicker } from "../components/time-range.js";
import { textOf } from "../format.js";
import { change } from "../url.js";
import type { ViewProps } from "./view.js";

const MAX_CHARTS = 12;

/** A chart for each metric whose name matches. */
export function Metrics({ url }: ViewProps) {
  const range = { from: url.from ?? "1h", to: url.to };
  const fetched = useApi("GET /metrics", range);
  const matching = fetched.data?.metrics.filter(({ name }) =>
    name.toLowerCase().includes(url.name?.toLowerCase() ?? ""),
  );
  return (
    <main class="page">
      <div class="controls">
        <input
          class="grow"
          type="search"
          aria-label="Metric name"
          placeholder="Metric name"
          value={url.name ?? ""}
          onInput={(event) => change({ name: event.currentTarget.value }, true)}
        />
        <input
          key={url.group}
          class="grow"
          aria-label="Group by"
          placeholder="Group by source_name or an attribute"
          defaultValue={url.group}
          onChange={(event) => change({ group: event.currentTarget.value.trim() })}
        />
        <TimeRangePicker url={url} fallback="1h" />
      </div>
      <ErrorMessage of={fetched} />
      {matching?.length === 0 && (
        <Empty title="No metrics match">
          <p>
            Look further back, count something with <code>makeMeter(name).createCounter(name)</code>, or point an
            OpenTelemetry SDK at this address.
          </p>
        </Empty>
      )}
      <div class="charts">
        {matching?.slice(0, MAX_CHARTS).map((metric) => (
          <MetricChart
            key={`${metric.name} ${metric.type} ${metric.unit}`}
            metric={metric}
            query={{ ...range, group_by: url.group }}
          />
        ))}
      </div>
      {matching && matching.length > MAX_CHARTS && (
        <p class="muted">There are {matching.length - MAX_CHARTS} more. Type a part of a name to find them.</p>
      )}
    </main>
  );
}

function MetricChart({ metric, query }: { metric: MetricInfo; query: Record<string, string | undefined> }) {
  const fetched = useApi("GET /metrics/series", { name: metric.name, ...query }, { everyMs: query.to ? 0 : 15_000 });
  const chart = useMemo(() => fetched.data && chartOf(fetched.data), [fetched.data]);
  const isRate = fetched.data?.series[0]?.points[0]?.increase !== undefined;
  return (
    <section class="card">
      <h2>
        {metric.name} <span class="muted">{isRate ? `${metric.unit.replace(/^1$/, "")} per second` : metric.unit}</span>
      </h2>
      <p class="muted">{metric.description || metric.services.join(", ")}</p>
      <ErrorMessage of={fetched} />
      {chart && <Chart data={chart} height={180} label={metric.name} />}
    </section>
  );
}

/** A single group shows all of its percentiles. Several groups show one statistic each. */
function chartOf({ series }: Series): ChartData {
  const stamps = [...new Set(series.flatMap(({ points }) => points.map(({ time }) => time)))].sort();
  const names = new Set(series.flatMap(({ points }) => points.flatMap(Object.keys)));
  const percentiles = [...names].filter((name) => /^p\d/.test(name));
  const statistics =
    percentiles.length === 0
      ? [names.has("value") ? "value" : "rate"]
      : series.length === 1
        ? percentiles
        : percentiles.slice(-2, percentiles.length > 1 ? -1 : undefined);
  const lines = series.flatMap(({ labels, points }) => {
    const byTime = new Map(points.map((point) => [point.time, point]));
    const group = Object.values(labels).map((value) => textOf(value ?? "(none)"));
    return statistics.map((statistic) => ({
      label: [...group, ...(percentiles.length > 0 || group.length === 0 ? [statistic] : [])].join(" "),
      values: stamps.map((time) => {
        const value = byTime.get(time)?.[statistic];
        return typeof value === "number" ? value : null;
      }),
    }));
  });
  return { times: stamps.map(Date.parse), series: lines.map((line, index) => ({ ...line, colour: nthColour(index) })) };
}
