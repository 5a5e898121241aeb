import type { ComponentChildren } from "preact";
import type { Search } from "../../../../src/dashboards/schemas.js";
import { withStages } from "../../../../src/query/pipeline/vocabulary.js";
import { useApi } from "../../api.js";
import { ErrorMessage, Link } from "../../components/basics.js";
import { displaysOf, QueryResult } from "../../components/query-result.js";
import { ZONE } from "../../format.js";
import { isPipeline } from "../../query.js";
import type { UrlState } from "../../url.js";
import { stateOf } from "../explore/saved-searches.js";

const SHOWN_ENTRIES = 50;

interface Props {
  search: Search;
  range: UrlState;
  everyMs: number;
  /** Buttons beside its name. */
  children?: ComponentChildren;
}

/** A saved search on a dashboard. One that is only a filter shows its newest entries. */
export function SearchPanel({ search, range, everyMs, children }: Props) {
  const q = isPipeline(search.q) ? search.q : withStages(search.q, `limit ${SHOWN_ENTRIES}`);
  const fetched = useApi("GET /query", { ...range, tz: ZONE, q, signal: search.signal }, { everyMs });
  const result = fetched.data;
  return (
    <section class="card search-panel" aria-label={search.name}>
      <header>
        <h2 title={search.q}>
          <Link to={{ ...stateOf(search), ...range }}>{search.name}</Link>
        </h2>
        {children}
      </header>
      <ErrorMessage of={fetched} />
      <div class="query-result">
        {result && <QueryResult result={result} display={displaysOf(result, search.display).display} height={190} />}
      </div>
    </section>
  );
}
