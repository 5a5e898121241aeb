import { SEVERITIES } from "@logferry/logging/portable";
import type { QueryAnswer } from "@logferry/telemetry";
import { useMemo } from "preact/hooks";
import type { Search } from "../../../src/dashboards/schemas.js";
import {
  displayFor,
  isOverTime,
  labelOf,
  MAX_SERIES,
  type TimeChart,
  timeCharts,
  valueColumns,
} from "../../../src/query/pipeline/series.js";
import { formatCount, formatNumber, localTime, textOf } from "../format.js";
import { Empty, LevelTag, Link, Table, Tiles } from "./basics.js";
import { Chart, type ChartData, nthColour } from "./chart.js";

const MAX_ROWS = 500;
const MAX_BARS = 30;
// Columns whose peaks differ by more than this factor get separate charts. Otherwise the smaller one would look flat.
const SHARED_SCALE = 25;

/** A way to display a result. */
export type Display = NonNullable<Search["display"]>;

/** Returns the possible displays of a result, and the one to use: `wanted` if possible, or else the default. */
export function displaysOf(
  result: QueryAnswer,
  wanted: string | null | undefined,
): { possible: Display[]; display: Display } {
  const charts: Display[] = isOverTime(result) ? ["line", "bar"] : ["bar"];
  const possible: Display[] = ["table", ...(valueColumns(result).length > 0 ? charts : [])];
  return { possible, display: possible.find((each) => each === wanted) ?? displayFor(result) };
}

/** A pipeline's result, as a table or a chart. `result` must keep its identity while it is unchanged. */
export function QueryResult({ result, display, height }: { result: QueryAnswer; display: Display; height: number }) {
  if (result.rows.length === 0) return <Empty title="No rows">Nothing in this range matches.</Empty>;
  if (display === "table") return <ResultTable result={result} />;
  return isOverTime(result) ? (
    <TimeCharts result={result} display={display} height={height} />
  ) : (
    <Bars result={result} />
  );
}

function ResultTable({ result }: { result: QueryAnswer }) {
  const { columns, rows, by } = result;
  // In a list of entries, a column of integers may hold ids, so it is not formatted as numbers.
  const hasFractions = (name: string) =>
    rows.some((row) => typeof row[name] === "number" && !Number.isInteger(row[name]));
  const numericColumns = by === null ? columns.filter(hasFractions) : valueColumns(result);
  const cellOf = (name: string, value: unknown) => {
    if (value === null) return <span class="muted">–</span>;
    if (numericColumns.includes(name) && typeof value === "number") return formatNumber(value);
    const text = textOf(value);
    if (/^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(text) && /time/.test(name))
      return <time>{localTime(text).replace(/\.000$/, "")}</time>;
    if (name === "trace_id") return <Link to={{ view: "traces", trace: text }}>{text}</Link>;
    return name === "level" && SEVERITIES.some((level) => level === text) ? (
      <LevelTag level={text} />
    ) : (
      <bdi>{text.slice(0, 300)}</bdi>
    );
  };
  const [only] = rows;
  if (only && rows.length === 1 && by?.length === 0 && numericColumns.length === columns.length)
    return (
      <Tiles
        of={Object.fromEntries(
          columns.map((name) => [name, only[name] === null ? "–" : formatNumber(only[name] as number)]),
        )}
      />
    );
  return (
    <>
      <Table
        headings={columns.map((name) => (numericColumns.includes(name) ? `#${name}` : name))}
        rows={rows.slice(0, MAX_ROWS).map((row) => columns.map((name) => cellOf(name, row[name])))}
      />
      {rows.length > MAX_ROWS && (
        <p class="muted">
          The table shows the first {MAX_ROWS} of {formatCount(rows.length)} rows.
        </p>
      )}
    </>
  );
}

function Bars({ result }: { result: QueryAnswer }) {
  const rows = result.rows.slice(0, MAX_BARS);
  const charts = valueColumns(result).map((column, index) => {
    const largest = Math.max(...rows.map((row) => Math.abs(Number(row[column]))));
    return (
      <figure key={column} class="bars" aria-label={column}>
        <h3>{column}</h3>
        {rows.map((row, position) => (
          <div key={position}>
            <bdi title={labelOf(row, result.by)}>{labelOf(row, result.by) || "all"}</bdi>
            <span>
              <i
                style={{
                  width: `${(Math.abs(Number(row[column])) / largest) * 100 || 0}%`,
                  background: `var(--${nthColour(index)})`,
                }}
              />
            </span>
            <b>{row[column] === null ? "–" : formatNumber(row[column] as number)}</b>
          </div>
        ))}
      </figure>
    );
  });
  return (
    <>
      {charts}
      {result.rows.length > MAX_BARS && (
        <p class="muted">
          These are the first {MAX_BARS} of {formatCount(result.rows.length)} rows.
        </p>
      )}
    </>
  );
}

function TimeCharts({ result, display, height }: { result: QueryAnswer; display: Display; height: number }) {
  const charts = useMemo(() => {
    const apart = timeCharts(result);
    const joined = display === "line" && result.by?.length === 0 ? mergeIfSimilarScale(apart) : apart;
    return joined.map((chart) => ({
      ...chart,
      data: dataOf(chart, display === "bar" ? (result.step_seconds ?? 0) * 1000 : undefined),
    }));
  }, [result, display]);
  return (
    <>
      {charts.map(({ column, data, omitted }) => (
        <div key={column}>
          {charts.length > 1 && <h3>{column}</h3>}
          <Chart data={data} height={charts.length > 1 ? Math.max(height * 0.55, 130) : height} label={column} />
          {omitted > 0 && (
            <p class="muted">
              The chart shows the {MAX_SERIES} largest groups, and leaves out {formatCount(omitted)}.
            </p>
          )}
        </div>
      ))}
    </>
  );
}

function mergeIfSimilarScale(charts: TimeChart[]): TimeChart[] {
  const series = charts.flatMap((chart) => chart.series);
  const peaks = series.map(({ values }) => values.reduce((most: number, value) => Math.max(most, value ?? 0), 0));
  const [first] = charts;
  const counts = charts.filter(({ column }) => column === "count").length;
  if (!first || (counts > 0 && counts < charts.length) || Math.max(...peaks) > Math.min(...peaks) * SHARED_SCALE)
    return charts;
  return [{ ...first, column: charts.map(({ column }) => column).join(", "), series }];
}

const coloursOfLabels = new Map<string, string>();

/** A group keeps its colour from one chart to the next, as far as the colours go. */
function dataOf({ times, series }: TimeChart, barMs: number | undefined): ChartData {
  const palette = Array.from({ length: MAX_SERIES }, (_, index) => nthColour(index));
  const taken = new Set<string>();
  const coloured = series.map(({ label, values }) => {
    const wanted =
      SEVERITIES.find((level) => level === label) ?? coloursOfLabels.get(label) ?? nthColour(coloursOfLabels.size);
    const colour = [wanted, ...palette].find((each) => !taken.has(each)) ?? wanted;
    taken.add(colour);
    if (!coloursOfLabels.has(label)) coloursOfLabels.set(label, colour);
    return { label, colour, values };
  });
  return { times, series: coloured, barMs, hasGaps: true };
}
