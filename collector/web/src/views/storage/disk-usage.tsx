import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { Usage } from "../../../../src/disk/schemas.js";
import { sumByService, sumUsage, type UsageSum } from "../../../../src/disk/usage.js";
import { describeBytes } from "../../../../src/values/bytes.js";
import { Link, Share, Table } from "../../components/basics.js";
import { Chart, type ChartData, nthColour } from "../../components/chart.js";
import { formatCount } from "../../format.js";
import { termOf } from "../../query.js";

const DAY_MS = 86_400_000;
const MAX_SERIES = 7;
const MAX_ROWS = 14;

/** The disk usage of entries, as a chart and as tables by day and by service. */
export function DiskUsage({ usage }: { usage: Usage[] }) {
  const chart = useMemo(() => chartOf(usage), [usage]);
  const serviceLink = (service: string | null) =>
    service === null ? "others" : <Link to={{ q: termOf("service", service) }}>{service}</Link>;
  return (
    <>
      <div class="card">
        <Chart data={chart} height={200} label="Disk by day and service" />
      </div>
      <div class="charts">
        <Sums heading="Day (UTC)" sums={sumUsage(usage, ({ day }) => day).reverse()} show={(day) => day} />
        <Sums heading="Service" sums={sumByService(usage)} show={serviceLink} />
      </div>
    </>
  );
}

function Sums<Key>(props: { heading: string; sums: UsageSum<Key>[]; show(key: Key): ComponentChildren }) {
  const shown = props.sums.slice(0, MAX_ROWS);
  const largest = Math.max(...shown.map(({ bytes }) => bytes), 1);
  const rows = shown.map(({ key, entries, bytes }) => [
    props.show(key),
    formatCount(entries),
    describeBytes(bytes),
    <Share key="share" of={bytes / largest} />,
  ]);
  return <Table headings={[props.heading, "#Entries", "#Disk", ""]} rows={rows} />;
}

function chartOf(usage: Usage[]): ChartData {
  const services = sumByService(usage).map(({ key }) => key);
  const labels = services.filter((service) => service !== null).slice(0, MAX_SERIES);
  // These are UTC days, but they are drawn at the viewer's midnights so that they line up with the axis labels.
  const start = new Date(`${usage[0]?.day}T00:00`).getTime();
  const barIndexOf = (each?: Usage) => (Date.parse(each?.day ?? "") - Date.parse(usage[0]?.day ?? "")) / DAY_MS;
  const times = Array.from({ length: barIndexOf(usage.at(-1)) + 1 }, (_, index) => start + index * DAY_MS);
  const series = [...labels, ...(services.length > labels.length ? ["others"] : [])].map((label, index) => ({
    label,
    colour: nthColour(index),
    values: times.map(() => 0),
  }));
  for (const each of usage) {
    const values = series.at(labels.indexOf(each.service ?? ""))?.values ?? [];
    values[barIndexOf(each)] = (values[barIndexOf(each)] ?? 0) + each.bytes;
  }
  return { times, series, barMs: DAY_MS, format: describeBytes, zooms: false };
}
