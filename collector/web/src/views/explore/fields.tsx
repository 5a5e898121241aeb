import type { LogEntry } from "@logferry/telemetry";
import { useMemo, useState } from "preact/hooks";
import type { ValueCount } from "../../../../src/store/store.js";
import { useApi } from "../../api.js";
import { flatten, short, termOf } from "../../format.js";
import { Problem } from "../../parts/basics.js";
import { attributeField } from "../../parts/field-table.js";
import type { UrlState } from "../../url.js";

interface Shared {
  filter: UrlState;
  polling: { refresh: number; everyMs: number };
  onFilter(term: string): void;
}

const ALWAYS = ["level", "service", "component"];

/** Fields with their top values, to click as filters. The attributes are those of the entries that are shown. */
export function Fields({ entries, ...shared }: Shared & { entries: LogEntry[] }) {
  const attributes = useMemo(() => {
    const paths = entries
      .slice(0, 200)
      .flatMap((entry) => flatten(entry.attributes).filter(([, value]) => typeof value !== "object"));
    return [...new Set(paths.map(([path]) => attributeField(path)))].sort().slice(0, 60);
  }, [entries]);
  return (
    <details class="fields" open={innerWidth > 800}>
      <summary>Fields</summary>
      {[...ALWAYS, "tag", "resource.host.name", ...attributes].map((field) => (
        <FieldValues key={field} field={field} {...shared} />
      ))}
    </details>
  );
}

function FieldValues({ field, filter, polling, onFilter }: Shared & { field: string }) {
  const [open, setOpen] = useState(ALWAYS.includes(field));
  const asked = useApi<{ values: ValueCount[] }>(open ? "values" : undefined, { ...filter, field, limit: 8 }, polling);
  const values = asked.data?.values;
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{field}</summary>
      {asked.error?.code !== "invalid" && <Problem of={asked} />}
      {values?.length === 0 && <p class="muted">No values</p>}
      {values?.map(({ value, count }) => (
        <div key={value} class="value" style={{ "--share": `${(count / (values[0]?.count ?? 1)) * 100}%` }}>
          <button type="button" title={value} onClick={() => onFilter(termOf(field, value))}>
            {field === "level" && <i style={{ background: `var(--${value})` }} />}
            <span>{value || "(empty)"}</span>
            <span class="muted">{short(count)}</span>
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
