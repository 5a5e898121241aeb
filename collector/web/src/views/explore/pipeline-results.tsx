import { useEffect } from "preact/hooks";
import { counted } from "../../../../src/values/text.js";
import { useApi } from "../../api.js";
import { ErrorMessage, Link, ToggleGroup } from "../../components/basics.js";
import { displaysOf, QueryResult } from "../../components/query-result.js";
import { filterOf } from "../../query.js";
import { change } from "../../url.js";
import { exportResult } from "./export.js";
import type { ResultsProps } from "./results.js";

const NAMES = { table: "Table", line: "Lines", bar: "Bars" };

/** A pipeline's result, with the controls that choose its display and export it. */
export function PipelineResults({ url, filter, live, refresh, onError }: ResultsProps) {
  const fetched = useApi("GET /query", { ...filter, signal: url.signal }, { refresh, everyMs: live ? 5000 : 0 });
  const result = fetched.data;
  const { possible = [], display = "table" } = result ? displaysOf(result, url.display) : {};
  useEffect(() => onError(fetched.error), [fetched.error, onError]);
  return (
    <>
      <ErrorMessage of={fetched} isMarked />
      <div class="columns">
        <section class="results" aria-label="Result" aria-busy={fetched.loading}>
          {result && (
            <>
              <div class="results-bar">
                <ToggleGroup
                  label="Show"
                  value={display}
                  options={Object.fromEntries(possible.map((each) => [each, NAMES[each]]))}
                  onChange={(chosen) => change({ display: chosen }, true)}
                />
                <span class="muted total">
                  {counted(result.rows.length, "row")}
                  {result.truncated && ", and more match"}
                </span>
                {!url.signal && <Link to={{ ...url, q: filterOf(url.q), display: undefined }}>Show the entries</Link>}
                <button type="button" class="quiet" onClick={() => exportResult(result)}>
                  ↓ CSV
                </button>
              </div>
              <div class="query-result">
                <QueryResult result={result} display={display} height={380} />
              </div>
            </>
          )}
        </section>
      </div>
    </>
  );
}
