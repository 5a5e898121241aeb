// Random pipelines. Each part has its `text`, and does the same to a table of the reference.
// A table has its `rows`, its `columns` in order, those of them that are `numbers`, and whether it `hasFields` still.
import { bucketOf, cell, cellOf, grouped, meeting, OF_NUMBERS, sorted } from "./reference.js";

const KEYS = [
  "route",
  "route",
  "status",
  "service",
  "level",
  "ms",
  "a",
  "a.b",
  "tag",
  "resource.host",
  "message",
  "session_id",
];
const NUMBERS = ["ms", "ms", "ms", "status", "a.b", "tag", "resource.cores"];
const FILTERS = [
  ...[
    "route:*",
    "route:/a",
    "route!=/b",
    "route:/1*",
    'route~"^/[ab]"',
    "ms>100",
    "ms<=7.25",
    "-ms>=300",
    "ms=5",
    "ms:*",
  ],
  ...["level:error", "service:api", "-service:web", "a.b=2", "a:x", '"timed out"', "resource.host:h1", "*=404"],
  ...["(ms>200 OR route:/b)", "(level:info -ms<50)", "timestamp>=2025-10-26T00:30:00Z"],
];
const SIGNS = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b };
const COMPARISONS = { ">": (a, b) => a > b, "<=": (a, b) => a <= b, "=": (a, b) => a === b };
const STEPS = { "15m": 15, "1h": 60, "6h": 360, "1d": 1440 };

/** Makes a pipeline from a list of random numbers, and computes its result from some rows. */
export function randomPipeline(choices, { rows, tz, rangeSeconds, signal }) {
  let next = 0;
  const below = (limit) => choices[next++ % choices.length] % limit;
  const pick = (list) => list[below(list.length)];
  const some = (list, most) => [...new Set(Array.from({ length: below(most + 1) }, () => pick(list)))];
  const ofSpans = signal === "spans" ? ["name", "parent_span_id", "duration_ms"] : [];
  const table = { rows, columns: [], numbers: [], hasFields: true, isGrouped: false };
  const keys = () => [...(table.hasFields ? [...KEYS, ...ofSpans] : []), ...table.columns];
  const numbers = () => [...(table.hasFields ? [...NUMBERS, ...ofSpans.slice(2)] : []), ...table.numbers];
  const numberOf = (name) => (row) => cellOf(row, name).number;
  const addColumn = (name, cellOfRow) => {
    table.rows = table.rows.map((row) => ({ ...row, cells: { ...row.cells, [name]: cellOfRow(row) } }));
    table.columns.push(name);
    table.numbers.push(name);
  };

  /** Fractions stay quarters unless `signs` has a division. */
  function arithmetic(signs) {
    const left = pick(numbers());
    const right = pick([...numbers(), 2, 0]);
    const sign = pick(signs);
    const of = (row) => {
      const operands = [numberOf(left)(row), typeof right === "number" ? right : numberOf(right)(row)];
      return operands.includes(null) ? null : cell.number(SIGNS[sign](...operands)).number;
    };
    return { text: `${left} ${sign} ${right}`, of };
  }

  function condition() {
    const kind = below(4);
    if (table.hasFields && kind < 2) {
      const text = pick(FILTERS);
      return { text, holds: meeting(text) };
    }
    const texts = table.columns.filter(
      (name) => ["route", "service", "message"].includes(name) || name.startsWith("rest"),
    );
    if (kind === 2 && texts.length > 0 && table.isGrouped) {
      const [name, prefix] = [pick(texts), pick(["/", "api", "t", " "])];
      return { text: `-${name}:"${prefix}"*`, holds: (row) => !cellOf(row, name).text?.startsWith(prefix) };
    }
    const value = arithmetic(["+", "*", "/"]);
    const [sign, bound] = [pick(Object.keys(COMPARISONS)), pick([0, 10, 200])];
    return {
      text: `${value.text} ${sign} ${bound}`,
      holds: (row) => value.of(row) !== null && COMPARISONS[sign](value.of(row), bound),
    };
  }

  function aggregate() {
    const only = below(3) === 0 ? condition() : undefined;
    const suffix = only ? ` if (${only.text})` : "";
    const counted = (members) => members.filter(only?.holds ?? (() => true));
    const kind = below(10);
    if (kind < 3)
      return {
        text: only && kind === 0 ? `count(${only.text})` : `count()${suffix}`,
        of: (members) => counted(members).length,
      };
    if (kind === 3)
      return { text: `rate()${suffix}`, of: (members, seconds) => counted(members).length / seconds, isInexact: true };
    if (kind === 4) {
      const name = pick(keys());
      const of = (members) =>
        new Set(
          counted(members)
            .map((row) => cellOf(row, name).text)
            .filter((text) => text !== null),
        ).size;
      return { text: `count_distinct(${name})${suffix}`, of };
    }
    const name = pick(Object.keys(OF_NUMBERS));
    const field = pick(numbers());
    const value = below(4) === 0 ? arithmetic(["+", "-"]) : { text: field, of: numberOf(field) };
    const of = (members, seconds) => {
      const found = counted(members)
        .map(value.of)
        .filter((number) => number !== null);
      return found.length > 0 ? OF_NUMBERS[name](found, seconds) : null;
    };
    return { text: `${name}(${value.text})${suffix}`, of, isInexact: name === "avg" || name === "rate" };
  }

  // A second stats is left out where its sums would depend on their order.
  let areSumsExact = true;

  const stages = {
    stats(index) {
      if (!areSumsExact) return stages.limit();
      const aggregates = Array.from({ length: 1 + below(3) }, aggregate);
      const names = aggregates.map((_, at) => `f${index}_${at}`);
      const step = table.hasFields && below(2) === 0 ? pick(Object.keys(STEPS)) : undefined;
      const by = some(keys(), 2);
      const bucket = (row) => bucketOf(row.entry.micros, STEPS[step], tz);
      if (step) addColumn("time", (row) => cell.time(bucket(row).start));
      const groupKeys = step ? ["time", ...by] : by;
      const groups = grouped(table.rows, groupKeys).map(({ cells, members }) => {
        const seconds = step ? bucket(members[0]).seconds : rangeSeconds;
        const measured = aggregates.map(({ of }, at) => [names[at], cell.number(of(members, seconds))]);
        return { cells: { ...cells, ...Object.fromEntries(measured) } };
      });
      Object.assign(table, {
        rows: groups,
        columns: [...groupKeys, ...names],
        numbers: names,
        hasFields: false,
        isGrouped: true,
      });
      areSumsExact = !aggregates.some(({ isInexact }) => isInexact);
      const written = aggregates.map(({ text }, at) => `${text} as ${names[at]}`).join(", ");
      return `stats ${written} ${by.length > 0 ? `by ${by.join(", ")}` : ""} ${step ? `every ${step}` : ""}`;
    },
    where() {
      const { text, holds } = condition();
      table.rows = table.rows.filter(holds);
      return `where ${text}`;
    },
    eval(index) {
      const { text, of } = arithmetic(Object.keys(SIGNS));
      addColumn(`e${index}`, (row) => cell.number(of(row) === null ? null : Math.floor(of(row) * 10 + 0.5) / 10));
      areSumsExact = false;
      return `eval e${index} = round(${text}, 1)`;
    },
    extract(index) {
      if (!table.hasFields) return stages.sort();
      const found = (row) => /after (.*?) ms(.*)/s.exec(row.entry.message);
      addColumn(`took${index}`, (row) => cell.scalar(found(row)?.[1] ?? null));
      addColumn(`rest${index}`, (row) => cell.scalar(found(row)?.[2] ?? null));
      return `extract "after <took${index}> ms<rest${index}>"`;
    },
    sort() {
      const [name, descending] = [pick(keys()), below(2) === 0];
      table.rows = sorted(table.rows, name, descending);
      return `sort ${descending ? "-" : ""}${name}`;
    },
    limit() {
      const limit = pick([1, 7, 300]);
      table.rows = table.rows.slice(0, limit);
      return `limit ${limit}`;
    },
    top() {
      const name = pick(keys());
      if (name === "count") return stages.limit();
      const groups = grouped(
        table.rows.filter((row) => cellOf(row, name).text !== null),
        [name],
      );
      const counted = groups.map(({ cells, members }) => ({ cells: { ...cells, count: cell.number(members.length) } }));
      const rows = sorted(counted, "count", true).slice(0, 3);
      Object.assign(table, { rows, columns: [name, "count"], numbers: ["count"], hasFields: false, isGrouped: true });
      return `top 3 ${name}`;
    },
    fields() {
      const number = pick(numbers());
      const columns = [...new Set([...some(keys(), 3), number])];
      Object.assign(table, { columns, numbers: [number], hasFields: false });
      return `fields ${columns.join(", ")}`;
    },
  };

  const filter = some(FILTERS, 2).join(" ");
  table.rows = table.rows.filter(meeting(filter));
  const names = Array.from({ length: 1 + below(4) }, (_, index) =>
    index === 0 && below(2) ? "stats" : pick(["stats", ...Object.keys(stages)]),
  );
  const text = [filter, ...names.map((name, index) => stages[name](index))].join(" | ");
  const defaults =
    signal === "spans"
      ? ["time", "service", "name", "duration_ms", "status", "trace_id"]
      : ["time", "level", "service", "message"];
  return { text, rows: table.rows, columns: [...(table.hasFields ? defaults : []), ...table.columns] };
}
