import { useApi } from "../../api.js";
import { Empty, ErrorMessage, Table } from "../../components/basics.js";
import { formatCount, localTime } from "../../format.js";
import type { UrlState } from "../../url.js";

interface Props {
  url: UrlState;
  filter: UrlState;
  refresh: number;
  onFilter(term: string): void;
}

/** Compares the dragged period with the rest of its range, or else the query's entries with the other entries. */
export function Differences({ url, filter, refresh, onFilter }: Props) {
  const isDragged = url.outer_from !== undefined && url.to !== undefined;
  const dragged = {
    tz: filter.tz,
    within: filter.q,
    from: url.outer_from,
    to: url.outer_to,
    selected_from: url.from,
    selected_to: url.to,
  };
  const hasSelection = isDragged || Boolean(filter.q);
  const fetched = useApi(hasSelection ? "GET /differences" : undefined, isDragged ? dragged : filter, {
    refresh,
  });
  if (!hasSelection)
    return (
      <Empty title="Select some entries">
        Drag across a spike in the histogram, or search for something such as level:error.
      </Empty>
    );

  const { differences = [], selected = 0, others = 0, sampled } = fetched.data ?? {};
  const rows = differences.map(({ field, value, selected_share, other_share, query }) => [
    field,
    <button key="value" type="button" class="pattern" title="Only this" onClick={() => onFilter(query)}>
      {value || "(empty)"}
    </button>,
    <Percent key="selected" share={selected_share} tone="accent" />,
    <Percent key="others" share={other_share} tone="trace" />,
  ]);
  const since = isDragged && localTime(url.outer_from ?? "").slice(0, 16);
  return (
    <section class="patterns differences" aria-label="Differences" aria-busy={fetched.loading}>
      {fetched.error?.position === undefined && <ErrorMessage of={fetched} />}
      {fetched.data && (
        <p class="muted">
          The {formatCount(selected)} entries {isDragged ? "in this period" : "that match"}, compared with the{" "}
          {formatCount(others)} others {isDragged ? `in the range from ${since}` : "in the range"}
          {sampled && ", using a sample of each"}.
        </p>
      )}
      {rows.length > 0 && <Table headings={["Field", "Value", "Selected", "Others"]} rows={rows} />}
      {fetched.data && rows.length === 0 && (
        <Empty title="No value stands out">Each is about as common among the others.</Empty>
      )}
    </section>
  );
}

function Percent({ share, tone }: { share: number; tone: string }) {
  return (
    <span class="percent" style={{ "--share": `${share * 100}%`, "--tone": `var(--${tone})` }}>
      {(share * 100).toFixed(share < 0.1 && share > 0 ? 1 : 0)}%
    </span>
  );
}
