import { SEVERITIES } from "@logferry/logging/portable";
import type { QueryAnswer } from "@logferry/telemetry";
import { useMemo } from "preact/hooks";
import {
  displayFor,
  figureColumns,
  isOverTime,
  labelOf,
  MAX_SERIES,
  type TimeChart,
  timeCharts,
} from "../../../src/query/pipeline/series.js";
import { figure, localTime, textOf, whole } from "../format.js";
import { Empty, LevelTag, Link, Table, Tiles } from "./basics.js";
import { Chart, type ChartData, nthColour } from "./chart.js";

const MAX_ROWS = 500;
const MAX_BARS = 30;
// Figures that are further apart than this get a chart each, or the smaller would lie flat.
const SHARED_SCALE = 25;

/** The ways to show an answer. */
export type Display = "table" | "line" | "bar";

/** The ways that an answer can be shown, and the one to use if another was wanted. */
export function displaysOf(
  answer: QueryAnswer,
  wanted: string | null | undefined,
): { possible: Display[]; display: Display } {
  const charts: Display[] = isOverTime(answer) ? ["line", "bar"] : ["bar"];
  const possible: Display[] = ["table", ...(figureColumns(answer).length > 0 ? charts : [])];
  return { possible, display: possible.find((each) => each === wanted) ?? displayFor(answer) };
}

/** A pipeline's answer. `answer` must keep its identity while it is unchanged. */
export function Answer({ answer, display, height }: { answer: QueryAnswer; display: Display; height: number }) {
  if (answer.rows.length === 0) return <Empty title="No rows">Nothing in this range matches.</Empty>;
  if (display === "table") return <AnswerTable answer={answer} />;
  return isOverTime(answer) ? (
    <TimeCharts answer={answer} display={display} height={height} />
  ) : (
    <Bars answer={answer} />
  );
}

function AnswerTable({ answer }: { answer: QueryAnswer }) {
  const { columns, rows, by } = answer;
  // Among entries, a column of whole numbers may as well be ids.
  const hasFractions = (name: string) =>
    rows.some((row) => typeof row[name] === "number" && !Number.isInteger(row[name]));
  const figures = by === null ? columns.filter(hasFractions) : figureColumns(answer);
  const cellOf = (name: string, value: unknown) => {
    if (value === null) return <span class="muted">–</span>;
    if (figures.includes(name) && typeof value === "number") return figure(value);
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
  if (only && rows.length === 1 && by?.length === 0 && figures.length === columns.length)
    return (
      <Tiles
        of={Object.fromEntries(columns.map((name) => [name, only[name] === null ? "–" : figure(only[name] as number)]))}
      />
    );
  return (
    <>
      <Table
        headings={columns.map((name) => (figures.includes(name) ? `#${name}` : name))}
        rows={rows.slice(0, MAX_ROWS).map((row) => columns.map((name) => cellOf(name, row[name])))}
      />
      {rows.length > MAX_ROWS && (
        <p class="muted">
          The table has the first {MAX_ROWS} of {whole(rows.length)} rows.
        </p>
      )}
    </>
  );
}

function Bars({ answer }: { answer: QueryAnswer }) {
  const rows = answer.rows.slice(0, MAX_BARS);
  const charts = figureColumns(answer).map((column, index) => {
    const largest = Math.max(...rows.map((row) => Math.abs(Number(row[column]))));
    return (
      <figure key={column} class="bars" aria-label={column}>
        <h3>{column}</h3>
        {rows.map((row, place) => (
          <div key={place}>
            <bdi title={labelOf(row, answer.by)}>{labelOf(row, answer.by) || "all"}</bdi>
            <span>
              <i
                style={{
                  width: `${(Math.abs(Number(row[column])) / largest) * 100 || 0}%`,
                  background: `var(--${nthColour(index)})`,
                }}
              />
            </span>
            <b>{row[column] === null ? "–" : figure(row[column] as number)}</b>
          </div>
        ))}
      </figure>
    );
  });
  return (
    <>
      {charts}
      {answer.rows.length > MAX_BARS && (
        <p class="muted">
          These are the first {MAX_BARS} of {whole(answer.rows.length)} rows.
        </p>
      )}
    </>
  );
}

function TimeCharts({ answer, display, height }: { answer: QueryAnswer; display: Display; height: number }) {
  const charts = useMemo(() => {
    const apart = timeCharts(answer);
    const joined = display === "line" && answer.by?.length === 0 ? joinedIfAlike(apart) : apart;
    return joined.map((chart) => ({
      ...chart,
      data: dataOf(chart, display === "bar" ? (answer.step_seconds ?? 0) * 1000 : undefined),
    }));
  }, [answer, display]);
  return (
    <>
      {charts.map(({ column, data, omitted }) => (
        <div key={column}>
          {charts.length > 1 && <h3>{column}</h3>}
          <Chart data={data} height={charts.length > 1 ? Math.max(height * 0.55, 130) : height} label={column} />
          {omitted > 0 && (
            <p class="muted">
              The chart has the {MAX_SERIES} largest groups, and leaves out {whole(omitted)}.
            </p>
          )}
        </div>
      ))}
    </>
  );
}

function joinedIfAlike(charts: TimeChart[]): TimeChart[] {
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
