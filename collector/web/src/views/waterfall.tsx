import type { LogEntry, Trace } from "@logferry/telemetry";
import { counted } from "../../../src/values/text.js";
import { useApi } from "../api.js";
import { Empty, ErrorMessage, LevelTag, Link } from "../components/basics.js";
import { nthColour } from "../components/chart.js";
import { FieldTable } from "../components/field-table.js";
import { Panel } from "../components/panel.js";
import { duration, localTime } from "../format.js";
import { change, type UrlState } from "../url.js";
import { EntryFields } from "./explore/entry-details.js";

type Span = Trace["spans"][number];

const startOf = (span: Span) => Number(BigInt(span.start_time_unix_nano ?? 0) / 1000n) / 1000;
const endOf = (span: Span) => startOf(span) + span.duration_ms;
// A log's time and a span's start are both truncated to milliseconds, so a log this far past the end is not late.
const ROUNDING_MS = 2;
const choose = (id: string | undefined) => change({ item: id }, true);

/** A trace's spans on one time axis, each with its logs below it. */
export function Waterfall({ url }: { url: UrlState }) {
  const fetched = useApi("GET /traces/:id", { id: url.trace ?? "" });
  const { spans = [], logs = [], truncated } = fetched.data ?? {};
  const spansById = new Map<string | null, Span>(spans.map((span) => [span.span_id, span]));
  /** Returns a log's time, clamped to its span. */
  const positionOf = ({ timestamp, span_id }: LogEntry) => {
    const time = Date.parse(timestamp);
    const span = spansById.get(span_id);
    return span ? Math.min(Math.max(time, startOf(span)), endOf(span)) : time;
  };
  const delayOf = (log: LogEntry) => Date.parse(log.timestamp) - positionOf(log);
  const times = [...spans.flatMap((span) => [startOf(span), endOf(span)]), ...logs.map(positionOf)];
  const start = Math.min(...times);
  const length = Math.max(...times) - start || 1;
  const percent = (ms: number) => `${(ms / length) * 100}%`;
  const services = [...new Set([...spans, ...logs].map(({ source_name }) => source_name))];
  const colour = (service: string) => `var(--${nthColour(services.indexOf(service))})`;
  const logsOf = new Map<string | null, LogEntry[]>([
    [null, []],
    ...spans.map(({ span_id }): [string, LogEntry[]] => [span_id, []]),
  ]);
  for (const log of logs) (logsOf.get(log.span_id) ?? logsOf.get(null))?.push(log);

  const logRow = (log: LogEntry, depth: number) => (
    <button
      key={log.id}
      type="button"
      class="waterfall-row log"
      aria-current={log.id === url.item}
      onClick={() => choose(log.id)}
    >
      <span class="label" style={{ "--depth": depth }}>
        <LevelTag level={log.level} /> <bdi>{log.message}</bdi>
      </span>
      <span class="track">
        <i class="dot" style={{ left: percent(positionOf(log) - start), background: `var(--${log.level})` }} />
      </span>
      {delayOf(log) > ROUNDING_MS && (
        <span class="duration" title="It was written after its span had ended">
          +{duration(delayOf(log))}
        </span>
      )}
    </button>
  );
  const spanRow = (span: Span) => (
    <button
      key={span.span_id}
      type="button"
      class={`waterfall-row span ${span.status}`}
      aria-current={span.span_id === url.item}
      onClick={() => choose(span.span_id)}
    >
      <span class="label" style={{ "--depth": span.depth }}>
        <i style={{ background: colour(span.source_name) }} /> <b>{span.name}</b>{" "}
        <span class="muted">{span.source_name}</span>
        {span.status === "error" && <span class="level error">failed</span>}
      </span>
      <span class="track">
        <i
          class="span-bar"
          style={{
            left: percent(startOf(span) - start),
            width: percent(span.duration_ms),
            background: colour(span.source_name),
          }}
        />
      </span>
      <span class="duration">{duration(span.duration_ms)}</span>
    </button>
  );

  return (
    <main class="columns">
      <div class="page">
        <p>
          <Link to={{ ...url, trace: undefined, item: undefined }}>← Traces</Link>
        </p>
        <ErrorMessage of={fetched} />
        {fetched.data && times.length === 0 && (
          <Empty title="No spans or logs are stored for this trace">
            It may have expired, or its records may still be on their way.
          </Empty>
        )}
        {times.length > 0 && (
          <>
            <h1>{spans[0]?.name ?? "A trace without spans"}</h1>
            <p class="muted">
              {localTime(start)} · {duration(length)} · {counted(spans.length, "span")} · {counted(logs.length, "log")}{" "}
              · <code>{url.trace}</code>
            </p>
            {truncated && <p class="banner">The trace has more spans or logs than are shown.</p>}
            <div class="waterfall card">
              <div class="waterfall-row scale muted">
                <span />
                <span class="track">
                  {[0, 1, 2, 3].map((quarter) => (
                    <span key={quarter}>{duration((length * quarter) / 4)}</span>
                  ))}
                </span>
              </div>
              {spans.flatMap((span) => [
                spanRow(span),
                ...(logsOf.get(span.span_id) ?? []).map((log) => logRow(log, span.depth + 1)),
              ])}
              {logsOf.get(null)?.map((log) => logRow(log, 0))}
            </div>
          </>
        )}
      </div>
      <Details span={spans.find(({ span_id }) => span_id === url.item)} log={logs.find(({ id }) => id === url.item)} />
    </main>
  );
}

function Details({ span, log }: { span: Span | undefined; log: LogEntry | undefined }) {
  const close = () => choose(undefined);
  if (log) {
    return (
      <Panel label="Entry" heading={<LevelTag level={log.level} />} onClose={close}>
        <pre class="message">{log.message}</pre>
        <EntryFields entry={log} />
      </Panel>
    );
  }
  if (!span) return null;
  const { source_name: service, kind, status, status_message, span_id, scope, events = [], links = [] } = span;
  return (
    <Panel label="Span" heading={<b>{span.name}</b>} onClose={close}>
      <FieldTable
        title="Span"
        values={{ service, duration: duration(span.duration_ms), kind, status, status_message, span_id, scope }}
      />
      <FieldTable title="Attributes" values={span.attributes} />
      {events.map(({ name, time_unix_nano = 0, attributes }, index) => (
        <FieldTable
          key={index}
          title={`Event: ${name}`}
          values={{ time: localTime(Number(time_unix_nano) / 1e6), ...attributes }}
        />
      ))}
      {links.map((link, index) => (
        <FieldTable key={index} title="Link" values={link} />
      ))}
      <FieldTable title="Resource" values={span.resource} />
    </Panel>
  );
}
