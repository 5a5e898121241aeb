import type { LogEntry } from "@logferry/telemetry";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { nameOfAttribute } from "../../../../src/query/language/fields.js";
import { LevelTag } from "../../components/basics.js";
import { Highlighted } from "../../components/highlighted.js";
import { flatten, localTime, textOf } from "../../format.js";
import type { Highlighter } from "../../query.js";
import { change } from "../../url.js";

// Must match the style sheet. With a fixed row height, only the visible rows have to be rendered.
const ROW_PX = 26;
const OVERSCAN_ROWS = 10;
const STEPS: Record<string, number> = {
  ArrowDown: 1,
  j: 1,
  ArrowUp: -1,
  k: -1,
  PageDown: 20,
  PageUp: -20,
  Home: -Infinity,
  End: Infinity,
  Enter: 0,
};

/** Opens an entry's details. */
export function select({ id, timestamp }: LogEntry): void {
  change({ entry: id, at: timestamp }, true);
}

/** A virtualised list of entries, with one row for each. */
export function EntryList({
  entries,
  selected,
  highlighter,
  columns,
  onNearEnd,
}: {
  entries: LogEntry[];
  highlighter: Highlighter;
  /** The fields that have a column of their own. */
  columns: readonly string[];
  selected: string | undefined;
  onNearEnd(): void;
}) {
  const box = useRef<HTMLDivElement>(null);
  const newest = useRef(entries[0]);
  const [scrolled, setScrolled] = useState(0);
  const first = Math.max(Math.floor(scrolled / ROW_PX) - OVERSCAN_ROWS, 0);
  const last = first + Math.ceil(innerHeight / ROW_PX) + 2 * OVERSCAN_ROWS;

  // Entries that arrive above must not move those that someone has scrolled down to read.
  useLayoutEffect(() => {
    const added = Math.max(entries.indexOf(newest.current as LogEntry), 0);
    newest.current = entries[0];
    if (box.current && box.current.scrollTop > 0) box.current.scrollTop += added * ROW_PX;
  }, [entries]);

  useEffect(() => {
    if (last + 100 > entries.length) onNearEnd();
  });

  const onKeyDown = (event: KeyboardEvent) => {
    const [step, element] = [STEPS[event.key], box.current];
    if (step === undefined || !element) return;
    event.preventDefault();
    const index = Math.min(Math.max(entries.findIndex(({ id }) => id === selected) + step, 0), entries.length - 1);
    element.scrollTop = Math.min(
      Math.max(element.scrollTop, (index + 1) * ROW_PX - element.clientHeight),
      index * ROW_PX,
    );
    select(entries[index] as LogEntry);
  };
  const onClick = ({ target }: MouseEvent) => {
    const entry = entries[Number((target as Element).closest("[role=option]")?.getAttribute("aria-posinset")) - 1];
    if (entry) select(entry);
  };

  return (
    <div
      ref={box}
      class="entries"
      role="listbox"
      aria-label="Entries"
      aria-activedescendant={selected}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onClick={onClick}
      onScroll={(event) => setScrolled(event.currentTarget.scrollTop)}
    >
      <div style={{ height: `${entries.length * ROW_PX}px`, paddingTop: `${first * ROW_PX}px` }}>
        {entries.slice(first, last).map((entry, offset) => (
          <div
            key={entry.id}
            id={entry.id}
            class={`row ${entry.level}`}
            role="option"
            tabIndex={-1}
            aria-selected={entry.id === selected}
            aria-posinset={first + offset + 1}
            aria-setsize={entries.length}
          >
            <EntryLine entry={entry} highlighter={highlighter} columns={columns} />
          </div>
        ))}
      </div>
    </div>
  );
}

/** The names above the list's columns. */
export function ColumnNames({ columns }: { columns: readonly string[] }) {
  return (
    <div class="column-names">
      <div class="row">
        <time>
          <span class="date">{"date".padEnd(11)}</span>
          {"time".padEnd(12)}
        </time>
        <span class="level" />
        <span class="service">service</span>
        {columns.map((field) => (
          <span key={field} class="column" title={field}>
            {field}
          </span>
        ))}
        <span class="text">message</span>
      </div>
    </div>
  );
}

/** The parts of an entry that fit on a line. */
export function EntryLine({
  entry,
  highlighter,
  columns = [],
}: {
  entry: LogEntry;
  highlighter?: Highlighter;
  columns?: readonly string[];
}) {
  const { timestamp, level, source_name, message, attributes, resource, ...others } = entry;
  const time = localTime(timestamp);
  const own = flatten(attributes).map(([path, value]) => [nameOfAttribute(path), value] as const);
  const fields = new Map([...Object.entries(others), ...flatten(resource, "resource."), ...own]);
  const isFound = ([field, value]: readonly [string, unknown]) =>
    highlighter?.(field)?.test(textOf(value).slice(0, 100)) ?? false;
  const marked = (field: string) => (
    <Highlighted text={textOf(fields.get(field) ?? "").slice(0, 100)} pattern={highlighter?.(field)} />
  );
  return (
    <>
      <time dateTime={timestamp}>
        <span class="date">{time.slice(0, 11)}</span>
        {time.slice(11)}
      </time>
      <LevelTag level={level} />
      <span class="service">{source_name}</span>
      {columns.map((field) => (
        <span key={field} class="column">
          {marked(field)}
        </span>
      ))}
      <span class="text">
        <bdi>
          <Highlighted text={message.slice(0, 500)} pattern={highlighter?.("message")} />
        </bdi>
        {own
          .filter(([field]) => !columns.includes(field))
          .sort((a, b) => Number(isFound(b)) - Number(isFound(a)))
          .slice(0, 12)
          .map(([field, value]) => (
            <span key={field} class="pair">
              {field.replace(/^attributes\./, "")}=<b>{value === null ? "null" : marked(field)}</b>
            </span>
          ))}
      </span>
    </>
  );
}
