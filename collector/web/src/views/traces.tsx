import { useApi } from "../api.js";
import { Empty, ErrorMessage, Link, Share, Table, ToggleGroup } from "../components/basics.js";
import { TimeRangePicker } from "../components/time-range.js";
import { duration, localTime } from "../format.js";
import { change } from "../url.js";
import type { ViewProps } from "./view.js";
import { Waterfall } from "./waterfall.js";

const FILTERS = {
  service: "Service",
  name: "Span name",
  slower: "Slower than, such as 250ms",
  trace: "Go to a trace id",
};

/** A list of traces, or the one that the URL names. */
export function Traces({ url }: ViewProps) {
  const query = {
    from: url.from ?? "1h",
    to: url.to,
    source_name: url.service,
    name: url.name,
    min_duration: url.slower,
    error: url.failed,
    limit: 100,
  };
  const fetched = useApi(url.trace ? undefined : "GET /traces", query);
  if (url.trace) return <Waterfall key={url.trace} url={url} />;

  const traces = fetched.data?.traces;
  const longest = Math.max(...(traces ?? []).map(({ duration_ms }) => duration_ms));
  const rows = (traces ?? []).map((trace) => [
    localTime(trace.timestamp),
    <Link key="name" to={{ ...url, trace: trace.trace_id }}>
      {trace.name || "(unnamed)"}
    </Link>,
    trace.error_count > 0 && (
      <span key="failed" class="level error">
        failed
      </span>
    ),
    trace.services.join(", "),
    trace.span_count,
    duration(trace.duration_ms),
    <Share key="share" of={trace.duration_ms / longest} />,
  ]);
  return (
    <main class="page">
      <div class="controls">
        {Object.entries(FILTERS).map(([name, label]) => (
          <input
            key={name + url[name]}
            class="grow"
            aria-label={label}
            placeholder={label}
            defaultValue={url[name]}
            onChange={(event) => change({ [name]: event.currentTarget.value.trim() })}
          />
        ))}
        <ToggleGroup
          label="Outcome"
          value={url.failed ?? ""}
          options={{ "": "All", true: "Failed" }}
          onChange={(failed) => change({ failed })}
        />
        <TimeRangePicker url={url} fallback="1h" />
      </div>
      <ErrorMessage of={fetched} />
      {rows.length > 0 && (
        <Table headings={["Start", "Trace", "", "Services", "#Spans", "#Duration", " "]} rows={rows} />
      )}
      {traces?.length === 0 && (
        <Empty title="No traces match">
          <p>
            Look further back, wrap some work in <code>withSpan(name, work)</code>, or point an OpenTelemetry SDK at
            this address.
          </p>
        </Empty>
      )}
    </main>
  );
}
