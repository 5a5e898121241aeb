import { parseJson } from "@logferry/logging/portable";
import type { LogEntry } from "@logferry/telemetry";
import { useEffect, useRef, useState } from "preact/hooks";
import { type Failure, read } from "../../api.js";
import { searchOf, type UrlState } from "../../url.js";

const PAGE_ENTRIES = 500;
const MAX_LIVE_ENTRIES = 10_000;

interface State {
  /** Newest first. */
  entries: LogEntry[];
  /** Changes when the entries are those of a new search. */
  key: string;
  loading: boolean;
  error: Failure | undefined;
  warning: string | undefined;
}

/** The entries that match, a page at a time, and in live mode also as they arrive. */
export function useEntries(
  filter: UrlState,
  live: boolean,
  refresh: number,
): State & { loadMore(): void; reload(): void } {
  const [state, setState] = useState<State>({
    entries: [],
    key: "",
    loading: true,
    error: undefined,
    warning: undefined,
  });
  const [round, setRound] = useState(0);
  const loadMore = useRef(() => {});
  const key = [searchOf(filter), live, refresh, round].join(" ");

  useEffect(() => {
    const cancel = new AbortController();
    const { signal } = cancel;
    let entries: LogEntry[] = [];
    let cursor: string | undefined;
    const update = (changes: Partial<State>) => signal.aborted || setState((before) => ({ ...before, ...changes }));
    const add = (newer: LogEntry[], older: LogEntry[]) => {
      entries = [
        ...new Map([...newer, ...entries, ...older].map((entry) => [entry.id + entry.timestamp, entry])).values(),
      ];
      // Dropping the oldest entries leaves a gap before the next page, so stop paging.
      if (newer.length > 0 && entries.length > MAX_LIVE_ENTRIES)
        [entries, cursor] = [entries.slice(0, MAX_LIVE_ENTRIES), undefined];
      update({ entries, key });
    };
    const load = async (from?: string) => {
      cursor = undefined;
      update({ loading: true });
      try {
        const page = await read("GET /logs", { ...filter, limit: PAGE_ENTRIES, cursor: from }, signal);
        cursor = page.next_cursor ?? undefined;
        add([], page.entries);
        update({ loading: false, error: undefined });
      } catch (error) {
        update({ entries, loading: false, error: error as Failure });
      }
    };
    loadMore.current = () => cursor && void load(cursor);
    update({ warning: undefined });
    // Open the tail before loading the first page, so that no entry is missed in between.
    void (
      live
        ? tail(
            filter,
            signal,
            (arrived) => add(arrived, []),
            (warning) => update({ warning }),
          )
        : Promise.resolve()
    ).then(() => load());
    return () => cancel.abort();
  }, [key]);

  return { ...state, loadMore: () => loadMore.current(), reload: () => setRound(round + 1) };
}

/** Resolves when the tail has opened or failed. */
function tail(
  { q, tz }: UrlState,
  signal: AbortSignal,
  onEntries: (newestFirst: LogEntry[]) => void,
  onWarning: (warning?: string) => void,
): Promise<void> {
  const source = new EventSource(`api/v1/tail${searchOf({ q, tz })}`);
  const arrived: string[] = [];
  const timer = setInterval(
    () =>
      arrived.length > 0 &&
      onEntries(arrived.splice(0).slice(-MAX_LIVE_ENTRIES).reverse().map(parseJson) as LogEntry[]),
    200,
  );
  signal.addEventListener("abort", () => {
    source.close();
    clearInterval(timer);
  });
  source.onmessage = ({ data }) => arrived.push(data);
  source.addEventListener("gap", ({ data }) => onWarning(`${JSON.parse(data).message} Search again to see them.`));
  return new Promise((resolve) => {
    source.onopen = () => resolve(onWarning());
    source.onerror = () =>
      resolve(
        onWarning(
          source.readyState === EventSource.CLOSED
            ? "Live mode has stopped. Search again to restart it."
            : "The connection is lost. Reconnecting…",
        ),
      );
  });
}
