import { parseJson } from "@logferry/logging/portable";
import { useCallback, useEffect, useState } from "preact/hooks";
import {
  type ApiRequest,
  type InputArgument,
  type InputOf,
  type OperationKey,
  type ResponseOf,
  requestFor,
} from "../../src/operations/client.js";

/** The event that is dispatched when a request fails because the user is not logged in. */
export const SIGNED_OUT = "logferry-signed-out";

/** Why a request failed. */
export interface Failure {
  code: string;
  message: string;
  position?: number;
}

/** The state of a request. While it is reloading, `data` is the previous response. */
export interface Fetched<Response> {
  data: Response | undefined;
  error: Failure | undefined;
  loading: boolean;
  reload(): void;
}

/** The operations that only read. */
type ReadKey = Extract<OperationKey, `GET ${string}`>;

/** Calls an operation. Rejects with a {@link Failure}. */
export function call<Key extends OperationKey>(key: Key, ...[input]: InputArgument<Key>): Promise<ResponseOf<Key>> {
  return send(key, requestFor(key, input));
}

/** Calls an operation that reads, and can be cancelled. Empty text is left out of the query. */
export function read<Key extends ReadKey>(
  key: Key,
  input: InputOf<Key>,
  signal?: AbortSignal,
): Promise<ResponseOf<Key>> {
  return send(key, requestFor(key, withoutEmpty(input)), signal);
}

function withoutEmpty(input: object = {}): object {
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== ""));
}

async function send<Key extends OperationKey>(
  key: Key,
  { method, path, body }: ApiRequest,
  signal?: AbortSignal,
): Promise<ResponseOf<Key>> {
  let result: unknown;
  let ok: boolean;
  try {
    const response = await fetch(path, { method, body, signal });
    [ok, result] = [response.ok, parseJson(await response.text())];
  } catch {
    throw {
      code: "unavailable",
      message: "The collector is not responding. Check that it is running, and try again.",
    } satisfies Failure;
  }
  if (ok) return result as ResponseOf<Key>;
  if ((result as Failure).code === "unauthenticated" && key !== "GET /session" && key !== "POST /login")
    dispatchEvent(new Event(SIGNED_OUT));
  throw result;
}

/**
 * Calls an operation that reads, and calls it again when the input changes, when `refresh` does, and every `everyMs`.
 * With no key it calls nothing.
 */
export function useApi<Key extends ReadKey>(
  key: Key | undefined,
  input?: InputOf<Key>,
  { everyMs = 0, refresh = 0 } = {},
): Fetched<ResponseOf<Key>> {
  const [state, setState] = useState<Omit<Fetched<ResponseOf<Key>>, "reload">>({
    data: undefined,
    error: undefined,
    loading: key !== undefined,
  });
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((count) => count + 1), []);
  const path = key && requestFor(key, withoutEmpty(input)).path;

  useEffect(() => {
    if (!key || !path) return;
    const cancel = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const finish = (data: ResponseOf<Key> | undefined, error?: Failure) => {
      if (cancel.signal.aborted) return;
      setState({ data, error, loading: false });
      if (everyMs > 0) timer = setTimeout(reload, everyMs);
    };
    setState((before) => ({ ...before, loading: true }));
    send(key, { method: "GET", path, body: undefined }, cancel.signal).then(finish, (error) =>
      finish(undefined, error),
    );
    return () => {
      cancel.abort();
      clearTimeout(timer);
    };
  }, [key, path, everyMs, round, refresh, reload]);

  return { ...state, reload };
}
