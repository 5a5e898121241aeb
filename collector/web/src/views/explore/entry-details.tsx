import type { LogEntry } from "@logferry/telemetry";
import { useEffect, useRef } from "preact/hooks";
import { useApi } from "../../api.js";
import { ErrorMessage, LevelTag, Link, ToggleGroup } from "../../components/basics.js";
import { FieldTable } from "../../components/field-table.js";
import { Highlighted } from "../../components/highlighted.js";
import { Panel } from "../../components/panel.js";
import { localTime } from "../../format.js";
import { type Highlighter, highlighterFor } from "../../query.js";
import { change, type UrlState } from "../../url.js";
import { EntryLine, select } from "./entry-list.js";

const close = () => change({ entry: undefined, at: undefined, side: undefined }, true);

/** The panel for the entry that the URL names: its fields, or the entries around it. */
export function EntryDetails({
  url,
  known,
  onFilter,
}: {
  url: UrlState;
  known: LogEntry | undefined;
  onFilter(term: string): void;
}) {
  const showsContext = url.side === "context";
  const context = useApi(showsContext || !known ? "GET /context" : undefined, {
    id: url.entry,
    timestamp: url.at,
    lines: 50,
  });
  const entry = known ?? context.data?.entries.find(({ id }) => id === url.entry);
  const highlighter = highlighterFor(url.q);
  const heading = entry && (
    <>
      <LevelTag level={entry.level} /> <time dateTime={entry.timestamp}>{localTime(entry.timestamp)}</time>
    </>
  );
  return (
    <Panel label="Entry" heading={heading} onClose={close}>
      <ErrorMessage of={context} />
      {entry && (
        <>
          <pre class="message">
            <Highlighted
              text={entry.message}
              pattern={entry.message.length < 5000 ? highlighter("message") : undefined}
            />
          </pre>
          <div class="panel-actions">
            <ToggleGroup
              label="Show"
              value={url.side ?? ""}
              options={{ "": "Fields", context: "Context" }}
              onChange={(side) => change({ side }, true)}
            />
            {entry.trace_id && <Link to={{ view: "traces", trace: entry.trace_id }}>Open the trace →</Link>}
          </div>
          {showsContext ? (
            <Context entries={context.data?.entries ?? []} middle={entry.id} />
          ) : (
            <EntryFields entry={entry} onFilter={onFilter} highlighter={highlighter} />
          )}
        </>
      )}
    </Panel>
  );
}

/** An entry's attributes, columns and resource. */
export function EntryFields({
  entry,
  ...shared
}: {
  entry: LogEntry;
  onFilter?: (term: string) => void;
  highlighter?: Highlighter;
}) {
  const { source_name: service, component, tag, trace_id, span_id, session_id, account_id } = entry;
  return (
    <>
      <FieldTable title="Attributes" values={entry.attributes} prefix="attributes." {...shared} />
      <FieldTable
        title="Origin"
        values={{ service, component: component || null, tag, trace_id, span_id, session_id, account_id }}
        {...shared}
      />
      <FieldTable title="Resource" values={entry.resource} prefix="resource." {...shared} />
    </>
  );
}

function Context({ entries, middle }: { entries: LogEntry[]; middle: string }) {
  const box = useRef<HTMLElement>(null);
  useEffect(() => {
    if (entries.length > 0) box.current?.querySelector("[aria-current=true]")?.scrollIntoView({ block: "center" });
  }, [entries]);
  return (
    <section ref={box} class="context" aria-label="The entries around it">
      {entries.map((entry) => (
        <button
          key={entry.id}
          type="button"
          class={`row ${entry.level}`}
          aria-current={entry.id === middle}
          onClick={() => select(entry)}
        >
          <EntryLine entry={entry} />
        </button>
      ))}
    </section>
  );
}
