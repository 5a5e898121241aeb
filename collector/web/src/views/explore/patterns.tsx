import { useApi } from "../../api.js";
import { ErrorMessage, Share, Table } from "../../components/basics.js";
import { formatCount } from "../../format.js";
import type { UrlState } from "../../url.js";

/** The messages' patterns, to click as filters. */
export function Patterns({
  filter,
  refresh,
  onFilter,
}: {
  filter: UrlState;
  refresh: number;
  onFilter(term: string): void;
}) {
  const fetched = useApi("GET /patterns", { ...filter, limit: 200 }, { refresh });
  const { patterns = [], examined = 0, sampled } = fetched.data ?? {};
  const rows = patterns.map(({ pattern, count, example, query }) => [
    formatCount(count),
    <Share key="share" of={count / (patterns[0]?.count ?? 1)} />,
    <button key="pattern" type="button" class="pattern" title={example} onClick={() => onFilter(query)}>
      {pattern.split("<*>").flatMap((part, index) => (index > 0 ? [<mark key={index}>{"<*>"}</mark>, part] : [part]))}
    </button>,
  ]);
  return (
    <div class="patterns">
      {fetched.error?.code !== "invalid" && <ErrorMessage of={fetched} />}
      {sampled && <p class="muted">Of the newest {formatCount(examined)} entries.</p>}
      <Table headings={["#Count", "Share", "Pattern"]} rows={rows} />
    </div>
  );
}
