import { useState } from "preact/hooks";
import { localTime } from "../format.js";
import { change, type UrlState } from "../url.js";

const AGES: Record<string, string> = {
  "5m": "Last 5 minutes",
  "15m": "Last 15 minutes",
  "1h": "Last hour",
  "6h": "Last 6 hours",
  "24h": "Last 24 hours",
  "7d": "Last 7 days",
  "30d": "Last 30 days",
  "1y": "Last year",
  "60y": "All time",
};

const NO_OUTER_RANGE = { outer_from: undefined, outer_to: undefined };

/**
 * Zooms to a time range, given in milliseconds. `outer` is the range that it was selected from, for comparing the two.
 */
export function zoomTo(from: number, to: number, outer?: { from: number; to: number }): void {
  const iso = (time: number) => new Date(Math.max(time, 0)).toISOString();
  const picked = outer ? { outer_from: iso(outer.from), outer_to: iso(outer.to) } : NO_OUTER_RANGE;
  change({ from: iso(from), to: iso(to), live: undefined, ...picked });
}

/** Sets the time range in the URL: either a relative one, or a start and an end. */
export function TimeRangePicker({ url: { from, to }, fallback }: { url: UrlState; fallback: string }) {
  const [editing, setEditing] = useState(false);
  const age = to ? undefined : (from ?? fallback);
  const [start, end] = [Date.parse(from ?? "") || Date.now() - 3_600_000, Date.parse(to ?? "") || Date.now()];
  const [startText, endText] = [localTime(start).slice(0, 19), localTime(end).slice(0, 19)];
  const current =
    age ?? `${startText.slice(5)} – ${endText.slice(endText.startsWith(startText.slice(0, 10)) ? 11 : 5)}`;

  const choose = ({ value }: HTMLSelectElement) => {
    setEditing(value === "edit");
    if (value in AGES) change({ from: value, to: undefined, ...NO_OUTER_RANGE });
  };
  const apply = (event: SubmitEvent) => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget as HTMLFormElement);
    zoomTo(Date.parse(String(fields.get("from"))), Date.parse(String(fields.get("to"))));
    setEditing(false);
  };
  return (
    <div class="range">
      <select
        aria-label="Time range"
        value={editing ? "edit" : current}
        onChange={(event) => choose(event.currentTarget)}
      >
        {Object.entries({ ...(current in AGES ? {} : { [current]: current }), ...AGES, edit: "Choose times…" }).map(
          ([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ),
        )}
      </select>
      {!age && !editing && (
        <button type="button" onClick={() => zoomTo(start - (end - start) / 2, end + (end - start) / 2)}>
          Zoom out
        </button>
      )}
      {editing && (
        <form class="popover" onSubmit={apply}>
          {[
            ["from", "From", startText],
            ["to", "To", endText],
          ].map(([name, label, text]) => (
            <label key={name} class="field">
              <span>{label}</span>
              <input type="datetime-local" name={name} step="1" required defaultValue={text?.replace(" ", "T")} />
            </label>
          ))}
          <button type="submit" class="primary">
            Apply
          </button>
        </form>
      )}
    </div>
  );
}
