import { useEffect } from "preact/hooks";
import { counted } from "../../../../src/values/text.js";
import { useApi } from "../../api.js";
import { Choice, Link, Problem } from "../../parts/basics.js";
import { Answer, displaysOf } from "../../parts/query-result.js";
import { filterOf } from "../../query.js";
import { change } from "../../url.js";
import { exportAnswer } from "./export.js";
import type { ResultsProps } from "./results.js";

const NAMES = { table: "Table", line: "Lines", bar: "Bars" };

/** A pipeline's answer, as a table or a chart. */
export function PipelineResults({ url, filter, live, refresh, onError }: ResultsProps) {
  const fetched = useApi("GET /query", { ...filter, signal: url.signal }, { refresh, everyMs: live ? 5000 : 0 });
  const answer = fetched.data;
  const { possible = [], display = "table" } = answer ? displaysOf(answer, url.display) : {};
  useEffect(() => onError(fetched.error), [fetched.error, onError]);
  return (
    <>
      <Problem of={fetched} isMarked />
      <div class="columns">
        <section class="results" aria-label="Answer" aria-busy={fetched.loading}>
          {answer && (
            <>
              <div class="results-bar">
                <Choice
                  label="Show"
                  value={display}
                  options={Object.fromEntries(possible.map((each) => [each, NAMES[each]]))}
                  onChange={(chosen) => change({ display: chosen }, true)}
                />
                <span class="muted total">
                  {counted(answer.rows.length, "row")}
                  {answer.truncated && ", and more match"}
                </span>
                {!url.signal && <Link to={{ ...url, q: filterOf(url.q), display: undefined }}>Show the entries</Link>}
                <button type="button" class="quiet" onClick={() => exportAnswer(answer)}>
                  ↓ CSV
                </button>
              </div>
              <div class="answer">
                <Answer answer={answer} display={display} height={380} />
              </div>
            </>
          )}
        </section>
      </div>
    </>
  );
}
