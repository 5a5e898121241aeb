import { useApi } from "../../api.js";
import { Empty, ErrorMessage, Link, Table, ToggleGroup } from "../../components/basics.js";
import { SearchBox } from "../../components/search-box.js";
import { TimeRangePicker } from "../../components/time-range.js";
import { ago, formatCount, ZONE } from "../../format.js";
import { change } from "../../url.js";
import type { ViewProps } from "../view.js";
import { ErrorDetails, StatusTag, Trend } from "./error-details.js";

const DEFAULT_AGE = "24h";
const STATUSES = { "": "Open", resolved: "Resolved", ignored: "Ignored", all: "All" };

/** The errors of a range, grouped by the bug that they come from. */
export function Errors({ url, session }: ViewProps) {
  const filter = { q: url.q, from: url.from ?? (url.to ? undefined : DEFAULT_AGE), to: url.to, tz: ZONE };
  const status = url.status === "all" ? undefined : (url.status ?? "open,regressed");
  const fetched = useApi("GET /errors", { ...filter, status, limit: 100 });
  const { groups, total = 0, truncated } = fetched.data ?? {};
  const listed = groups?.find(({ id }) => id === url.group);
  // A link may name a group that the list leaves out.
  const alone = useApi(url.group && groups && !listed ? "GET /errors" : undefined, {
    ...filter,
    id: url.group,
  });
  const chosen = listed ?? alone.data?.groups.find(({ id }) => id === url.group);

  const rows = (groups ?? []).map((group) => [
    <div key="title" class="error-title">
      <Link to={{ ...url, group: group.id }} current={group === chosen}>
        <bdi>{group.title}</bdi>
      </Link>
      <span class="muted">
        {group.status !== "open" && <StatusTag status={group.status} />} {group.services.join(", ")}{" "}
        {group.culprit && <code>· {group.culprit}</code>}
      </span>
    </div>,
    <Trend key="trend" counts={group.trend} />,
    formatCount(group.count),
    ago(group.last_seen),
  ]);
  const reload = () => {
    fetched.reload();
    alone.reload();
  };
  return (
    <main class="columns">
      <div class="page errors">
        <div class="controls">
          <SearchBox
            value={url.q ?? ""}
            error={fetched.error}
            scope={{ from: filter.from, to: filter.to }}
            onSearch={(q) => (q === (url.q ?? "") ? reload() : change({ q }))}
          />
          <ToggleGroup
            label="Status"
            value={url.status ?? ""}
            options={STATUSES}
            onChange={(wanted) => change({ status: wanted })}
          />
          <TimeRangePicker url={url} fallback={DEFAULT_AGE} />
        </div>
        <ErrorMessage of={fetched} isMarked />
        {truncated && <p class="banner">The range has too many different errors, so the oldest are left out.</p>}
        {rows.length > 0 && <Table headings={["Error", "Trend", "#Count", "#Last seen"]} rows={rows} />}
        {total > rows.length && (
          <p class="muted">
            These are the largest {rows.length} of {formatCount(total)} groups.
          </p>
        )}
        {groups?.length === 0 && <Empty title="No errors">None in this range has this status.</Empty>}
      </div>
      {chosen && <ErrorDetails group={chosen} session={session} onChange={reload} />}
    </main>
  );
}
