import { parseJson } from "@logferry/logging/portable";
import { useCallback, useEffect, useState } from "preact/hooks";
import { searchOf } from "./url.js";

/** The event that says that a request was refused for want of a login. */
export const SIGNED_OUT = "logferry-signed-out";

/** Why a request failed. */
export interface Failure {
  code: string;
  message: string;
  position?: number;
}

/** The state of a request. While it is made again, `data` is the answer before. */
export interface Asked<Answer> {
  data: Answer | undefined;
  error: Failure | undefined;
  loading: boolean;
  reload(): void;
}

/** A type as JSON gives it back. */
export type Json<Type> = {
  [Key in keyof Type]: Date extends Type[Key] ? Exclude<Type[Key], Date> | string : Type[Key];
};

type Input = Readonly<Record<string, unknown>>;

/** Calls a route. `input` is the body of a POST, and otherwise the query. Rejects with a {@link Failure}. */
export async function call<Answer>(
  method: string,
  path: string,
  input: Input = {},
  signal?: AbortSignal,
): Promise<Answer> {
  const isPost = method === "POST";
  let answer: unknown;
  let ok: boolean;
  try {
    const response = await fetch(`api/v1/${path}${isPost ? "" : searchOf(input)}`, {
      method,
      signal,
      body: isPost ? JSON.stringify(input) : null,
    });
    [ok, answer] = [response.ok, parseJson(await response.text())];
  } catch {
    throw {
      code: "unavailable",
      message: "The collector does not answer. Check that it is running, and try again.",
    } satisfies Failure;
  }
  if (ok) return answer as Answer;
  if ((answer as Failure).code === "unauthenticated" && !["session", "login"].includes(path))
    dispatchEvent(new Event(SIGNED_OUT));
  throw answer;
}

/** Gets a route, and gets it again when the query changes, when `refresh` does, and every `everyMs`. */
export function useApi<Answer>(
  path: string | undefined,
  query: Input = {},
  { everyMs = 0, refresh = 0 } = {},
): Asked<Answer> {
  const [state, setState] = useState<Omit<Asked<Answer>, "reload">>({
    data: undefined,
    error: undefined,
    loading: path !== undefined,
  });
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((count) => count + 1), []);
  const search = searchOf(query);

  useEffect(() => {
    if (path === undefined) return;
    const cancel = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const settle = (data: Answer | undefined, error?: Failure) => {
      if (cancel.signal.aborted) return;
      setState({ data, error, loading: false });
      if (everyMs > 0) timer = setTimeout(reload, everyMs);
    };
    setState((before) => ({ ...before, loading: true }));
    call<Answer>("GET", path, Object.fromEntries(new URLSearchParams(search)), cancel.signal).then(settle, (error) =>
      settle(undefined, error),
    );
    return () => {
      cancel.abort();
      clearTimeout(timer);
    };
  }, [path, search, everyMs, round, refresh, reload]);

  return { ...state, reload };
}
