import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { formatCompact, localTime } from "../format.js";
import { colourOf, useTheme } from "../theme.js";
import { zoomTo } from "./time-range.js";

const LONGEST_LABEL_PX = 76;

/** One line, or one layer of stacked bars. `colour` is the name of a CSS variable. */
export interface ChartSeries {
  label: string;
  colour: string;
  values: (number | null)[];
}

/** What a chart draws. Times are in milliseconds. With `barMs` it is stacked bars that start at the times. */
export interface ChartData {
  times: number[];
  series: ChartSeries[];
  barMs?: number;
  /** Whether a line has a gap where a value is missing. Default: it is drawn through. */
  hasGaps?: boolean;
  /** Formats a value. Default: as a compact number. */
  format?(value: number): string;
  /** Whether dragging zooms the page's range. Default: it does. */
  zooms?: boolean;
}

/** Returns a palette colour, for a series that has no colour of its own. */
export function nthColour(index: number): string {
  return `series-${index % 8}`;
}

/** A chart over time. Dragging across it zooms the page's range. `data` must keep its identity while it is unchanged. */
export function Chart({ data, height, label }: { data: ChartData; height: number; label: string }) {
  const box = useRef<HTMLDivElement>(null);
  const [hovered, setHovered] = useState<number | null>(null);
  const { dark } = useTheme();

  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const plot = draw(element, data, height, setHovered);
    const observer = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.destroy();
    };
  }, [data, height, dark]);

  const { format = formatCompact, zooms = true } = data;
  const hint = zooms ? "Drag to zoom" : "";
  const time = hovered === null ? undefined : data.times[hovered];
  const legendValue = ({ values }: ChartSeries) => {
    if (hovered !== null) return values[hovered] ?? undefined;
    return data.barMs && values.every((value) => Number.isInteger(value ?? 0))
      ? values.reduce((sum: number, value) => sum + (value ?? 0), 0)
      : values.findLast((value) => value !== null);
  };
  return (
    <figure class="chart" aria-label={label}>
      <div ref={box} style={{ height: `${height}px` }} />
      <figcaption>
        {data.series.map((series) => (
          <span key={series.label}>
            <i style={{ background: `var(--${series.colour})` }} /> {series.label}{" "}
            <b>{legendValue(series) === undefined ? "–" : format(legendValue(series) as number)}</b>
          </span>
        ))}
        <span class="muted hint">{time === undefined ? hint : localTime(time).slice(0, 19)}</span>
      </figcaption>
    </figure>
  );
}

function draw(
  element: HTMLElement,
  { times, series, barMs, hasGaps, format, zooms = true }: ChartData,
  height: number,
  onHover: (index: number | null) => void,
): uPlot {
  // A stack is drawn from its top down, each layer as the sum of itself and those below.
  const sumUpTo = (top: number) =>
    times.map((_, at) => series.slice(0, top + 1).reduce((sum, { values }) => sum + (values[at] ?? 0), 0) || null);
  const layers = barMs ? series.map((each, index) => ({ ...each, values: sumUpTo(index) })).reverse() : series;
  const style = (colour: string): uPlot.Series =>
    barMs
      ? { fill: colour, width: 0, points: { show: false }, paths: uPlot.paths.bars?.({ size: [0.86, Infinity] }) }
      : {
          stroke: colour,
          width: 1.8,
          spanGaps: !hasGaps,
          points: { show: times.length < 30, size: 4, fill: colour, filter: hasGaps ? lonePoints : undefined },
        };
  const axis = {
    stroke: colourOf("muted"),
    font: "11px system-ui, sans-serif",
    ticks: { show: false },
    grid: { stroke: colourOf("line"), width: 1 },
  };
  const options: uPlot.Options = {
    width: element.clientWidth,
    height,
    ms: 1,
    // A label is centred on its time, so half of the last one may lie beyond the plot.
    padding: [10, LONGEST_LABEL_PX / 2, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: !barMs }, drag: { x: zooms, setScale: false, dist: 4 } },
    scales: {
      x: barMs ? { range: () => [times[0] ?? 0, (times.at(-1) ?? 0) + barMs] } : {},
      y: { range: (_plot, min, max) => [Math.min(min ?? 0, 0), Math.max(max ?? 0, 0) * 1.05 || 1] },
    },
    axes: [
      {
        ...axis,
        size: 26,
        space: 90,
        grid: { show: false },
        values: (_plot, ticks, _axis, _space, stepMs) => ticks.map((tick) => tickText(tick, stepMs)),
      },
      {
        ...axis,
        size: format ? 64 : 46,
        space: 28,
        ...(barMs &&
          series.every(({ values }) => values.every((value) => Number.isInteger(value ?? 0))) && {
            incrs: INTEGER_STEPS,
          }),
        values: (_plot, ticks) => ticks.map(format ?? formatCompact),
      },
    ],
    series: [{}, ...layers.map(({ colour }) => style(colourOf(colour)))],
    hooks: {
      setCursor: [({ cursor }) => onHover(cursor.idx ?? null)],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          const shown = { from: plot.scales.x?.min ?? 0, to: plot.scales.x?.max ?? 0 };
          if (width > 0) zoomTo(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"), shown);
        },
      ],
    },
  };
  return new uPlot(
    options,
    [times.map((time) => time + (barMs ?? 0) / 2), ...layers.map(({ values }) => values)],
    element,
  );
}

/** Returns the indexes of isolated values, which need a dot because no line reaches them. */
function lonePoints(plot: uPlot, series: number, showsAll: boolean): number[] | null {
  const values = Array.from(plot.data[series] ?? []);
  const isMissing = (at: number) => (values[at] ?? null) === null;
  return showsAll
    ? null
    : values.flatMap((_, at) => (!isMissing(at) && isMissing(at - 1) && isMissing(at + 1) ? at : []));
}

const INTEGER_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();

function tickText(time: number, stepMs: number): string {
  const text = localTime(time);
  if (stepMs >= 28 * 86_400_000) return text.slice(0, 7);
  if (stepMs >= 86_400_000 || text.endsWith("00:00:00.000"))
    return new Date(time).toLocaleDateString("en", { month: "short", day: "numeric" });
  return text.slice(11, stepMs >= 60_000 ? 16 : stepMs >= 1000 ? 19 : 23);
}
