import type { LogEntry } from "@logferry/telemetry";
import { useMemo, useState } from "preact/hooks";
import { nameOfAttribute } from "../../../../src/query/language/fields.js";
import { writeName } from "../../../../src/query/language/write-term.js";
import { withStages } from "../../../../src/query/pipeline/vocabulary.js";
import { useApi } from "../../api.js";
import { ErrorMessage } from "../../components/basics.js";
import { ColumnButton } from "../../components/column-button.js";
import { flatten, formatCompact } from "../../format.js";
import { narrowed, termOf } from "../../query.js";
import { change, type UrlState } from "../../url.js";

interface Shared {
  filter: UrlState;
  polling: { refresh: number; everyMs: number };
  onFilter(term: string): void;
}

const ALWAYS = ["level", "service", "component"];

/** Fields with their top values, to click as filters. The attributes are those of the entries that are shown. */
export function Fields({ entries, ...shared }: Shared & { entries: LogEntry[] }) {
  // For each attribute, whether it holds only numbers.
  const attributes = useMemo(() => {
    const areNumbers = new Map<string, boolean>();
    for (const [path, value] of entries.slice(0, 200).flatMap((entry) => flatten(entry.attributes))) {
      const field = nameOfAttribute(path);
      if (typeof value !== "object")
        areNumbers.set(field, typeof value === "number" && areNumbers.get(field) !== false);
    }
    return areNumbers;
  }, [entries]);
  return (
    <details class="fields" open={innerWidth > 800}>
      <summary>Fields</summary>
      {[...ALWAYS, "tag", "resource.host.name", ...[...attributes.keys()].sort().slice(0, 60)].map((field) => (
        <FieldValues key={field} field={field} isNumber={attributes.get(field) === true} {...shared} />
      ))}
    </details>
  );
}

function FieldValues({ field, isNumber, filter, polling, onFilter }: Shared & { field: string; isNumber: boolean }) {
  const [open, setOpen] = useState(ALWAYS.includes(field));
  const fetched = useApi(open ? "GET /values" : undefined, { ...filter, field, limit: 8 }, polling);
  const values = fetched.data?.values;
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {field}
        <span class="field-actions">
          {isNumber && <ChartButton field={field} query={filter.q} />}
          {field !== "level" && field !== "service" && <ColumnButton field={field} />}
        </span>
      </summary>
      {fetched.error?.code !== "invalid" && <ErrorMessage of={fetched} />}
      {values?.length === 0 && <p class="muted">No values</p>}
      {values?.map(({ value, count }) => (
        <div key={value} class="value" style={{ "--share": `${(count / (values[0]?.count ?? 1)) * 100}%` }}>
          <button type="button" title={value} onClick={() => onFilter(termOf(field, value))}>
            {field === "level" && <i style={{ background: `var(--${value})` }} />}
            <span>{value || "(empty)"}</span>
            <span class="muted">{formatCompact(count)}</span>
          </button>
          <button
            type="button"
            class="exclude"
            aria-label={`Not ${field} ${value}`}
            title="Not this"
            onClick={() => onFilter(`-${termOf(field, value)}`)}
          >
            −
          </button>
        </div>
      ))}
    </details>
  );
}

function ChartButton({ field, query }: { field: string; query: string | undefined }) {
  const name = writeName(field);
  const show = (event: Event) => {
    event.preventDefault();
    const stats = `stats median(${name}), p95(${name}), max(${name}) every auto`;
    change({ q: withStages(narrowed(query, `${name}:*`), stats), display: undefined, entry: undefined, at: undefined });
  };
  return (
    <button type="button" class="icon always" aria-label={`Chart ${field}`} title="Chart it over time" onClick={show}>
      <svg viewBox="0 0 12 12" aria-hidden="true">
        <path d="M1 9.5 4.2 5l2.6 2.6L11 2" />
      </svg>
    </button>
  );
}
