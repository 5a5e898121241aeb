import { change, type UrlState, useUrl } from "../url.js";

/** Returns the fields that the URL selects as columns. */
export function columnsOf(url: UrlState): string[] {
  return url.columns?.split(",").map((name) => name.replaceAll("%2C", ",")) ?? [];
}

/** A button that shows or hides a field as a column of the entry list. */
export function ColumnButton({ field }: { field: string }) {
  const columns = columnsOf(useUrl());
  const isShown = columns.includes(field);
  const toggle = (event: Event) => {
    // The button may be inside a <summary>, which a click would toggle.
    event.preventDefault();
    const changed = isShown ? columns.filter((name) => name !== field) : [...columns, field];
    change({ columns: changed.map((name) => name.replaceAll(",", "%2C")).join() });
  };
  return (
    <button
      type="button"
      class="icon"
      aria-label={`Show ${field} as a column`}
      aria-pressed={isShown}
      title="Show as a column"
      onClick={toggle}
    >
      <svg viewBox="0 0 12 12" aria-hidden="true">
        <path d="M1 1.5h10v9H1zM4.3 1.5v9M7.7 1.5v9" />
      </svg>
    </button>
  );
}
